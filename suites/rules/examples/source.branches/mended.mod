: The branch that could never be entered is removed.
NEURON { SUFFIX mended USEION k READ ek WRITE ik }
BREAKPOINT {
    LOCAL g
    if (v > -40) {
        g = 0.001
    } else {
        g = 0.0001
    }
    ik = g*(v - ek)
}
