: Two faults in one concentration: inward current empties the pool, and its target is NaN once x is below 0.
NEURON {
    SUFFIX sour_pool
    USEION ca READ ica WRITE cai
}

STATE { cai x }

INITIAL {
    cai = 0.0001
    x = 1
}

BREAKPOINT {
    SOLVE states METHOD sparse
}

DERIVATIVE states {
    cai' = 0.05*ica + (0.0001*sqrt(x) - cai)/50
    x' = -(x + 1)/30000
}
