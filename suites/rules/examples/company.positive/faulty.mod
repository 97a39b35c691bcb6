: The pump removes calcium at a fixed rate, even when none is left.
NEURON {
    SUFFIX faulty
    USEION ca READ ica WRITE cai
}
STATE { cai }
INITIAL { cai = 0.0001 }
BREAKPOINT {
    SOLVE pool METHOD cnexp
}
DERIVATIVE pool { cai' = -0.05*ica + (0.0001 - cai)/30 - 0.00001 }
