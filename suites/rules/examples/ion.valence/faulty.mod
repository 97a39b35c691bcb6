: The channel expects calcium to have a valence of 1, so Arbor refuses to place it.
NEURON {
    SUFFIX faulty
    USEION ca READ eca WRITE ica VALENCE 1
    RANGE g
}
PARAMETER { g = 0.00001 (S/cm2) }
BREAKPOINT { ica = g*(v - eca) }
