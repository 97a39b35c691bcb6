: Hands its pool to the ion in the DERIVATIVE block, just before Arbor resets the concentration.
NEURON {
    SUFFIX copied_pool
    USEION ca READ ica WRITE cai
}
STATE { level }
INITIAL { level = 0.0001 }
BREAKPOINT {
    SOLVE balance METHOD cnexp
}
DERIVATIVE balance {
    level' = -0.05*ica + (0.0001 - level)/40
    cai = level
}
