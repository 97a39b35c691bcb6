: It writes a current of 0, and so modcc hides that of every channel from it.
NEURON {
    SUFFIX own_nothing
    USEION ca READ ica WRITE ica, cai
}
STATE { cai }
INITIAL { cai = 0.00005 }
BREAKPOINT {
    SOLVE balance METHOD cnexp
    ica = 0
}
DERIVATIVE balance { cai' = -0.05*ica + (0.00005 - cai)/20 }
