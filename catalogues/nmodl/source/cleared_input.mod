: Assigns to a current that it only reads, which the next callback does not see.
NEURON {
    SUFFIX cleared_input
    USEION ca READ ica WRITE cai
}
STATE { cai }
INITIAL { cai = 0.0001 }
BREAKPOINT {
    SOLVE balance METHOD cnexp
    ica = 0
}
DERIVATIVE balance { cai' = -0.05*ica + (0.0001 - cai)/30 }
