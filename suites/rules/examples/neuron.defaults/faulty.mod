: The port's default for g is ten times the original's.
NEURON {
    SUFFIX faulty
    USEION k READ ek WRITE ik
    RANGE g
}
PARAMETER { g = 0.003 (S/cm2) }
BREAKPOINT { ik = g*(v - ek) }
