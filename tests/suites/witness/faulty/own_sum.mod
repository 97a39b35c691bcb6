: It adds its pump to the current that it reads.
NEURON {
    SUFFIX own_sum
    USEION ca READ ica WRITE ica, cai
}
STATE { cai }
INITIAL { cai = 0.00005 }
BREAKPOINT {
    SOLVE balance METHOD cnexp
    ica = ica + 0.001
}
DERIVATIVE balance { cai' = -0.05*ica + (0.00005 - cai)/20 }
