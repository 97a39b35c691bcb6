: The concentration is written from a density mechanism.
NEURON {
    SUFFIX mended
    USEION ca WRITE cai
}
STATE { cai }
INITIAL { cai = 0.001 }
BREAKPOINT {
    SOLVE pool METHOD cnexp
}
DERIVATIVE pool { cai' = (0.0001 - cai)/30 }
