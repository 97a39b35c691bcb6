: The default for g is the original's.
NEURON {
    SUFFIX mended
    USEION k READ ek WRITE ik
    RANGE g
}
PARAMETER { g = 0.0003 (S/cm2) }
BREAKPOINT { ik = g*(v - ek) }
