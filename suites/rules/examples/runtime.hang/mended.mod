: The resting value is computed directly, without waiting for convergence.
NEURON { SUFFIX mended USEION k READ ek WRITE ik }
ASSIGNED { n }
INITIAL {
    n = 0
    settle(exp(v/40), 0.5)
}
BREAKPOINT { ik = 0.001*n*(v - ek) }
PROCEDURE settle(a, b) {
    n = a/(a + b)
}
