: A shell so thin that a channel fills it past its Nernst potential within a step, and then empties it again.
NEURON {
    SUFFIX thin_shell
    USEION ca READ ica WRITE cai
}
STATE { cai }
INITIAL { cai = 0.0001 }
BREAKPOINT {
    SOLVE balance METHOD cnexp
}
DERIVATIVE balance { cai' = -26000*ica + (0.0001 - cai)/50 }
