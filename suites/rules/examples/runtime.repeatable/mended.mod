: The LOCAL is set on every branch.
NEURON {
    SUFFIX mended
    USEION k READ ek WRITE ik
}
BREAKPOINT {
    LOCAL g
    if (v > -40) { g = 0.001 } else { g = 0 }
    ik = g*(v - ek)
}
