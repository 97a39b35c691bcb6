: The pump's rate vanishes with the concentration.
NEURON {
    SUFFIX mended
    USEION ca READ ica WRITE cai
}
STATE { cai }
INITIAL { cai = 0.0001 }
BREAKPOINT {
    SOLVE pool METHOD cnexp
}
DERIVATIVE pool { cai' = -0.05*ica + (0.0001 - cai)/30 - 0.1*cai }
