: It reads the current of its own pump, which modcc takes for 0.
NEURON {
    SUFFIX own_pump
    USEION ca READ ica WRITE ica, cai
}
STATE { cai }
INITIAL { cai = 0.00005 }
BREAKPOINT {
    SOLVE balance METHOD cnexp
    ica = 0.01*cai/(cai + 0.001)
}
DERIVATIVE balance { cai' = -0.05*ica + (0.00005 - cai)/20 }
