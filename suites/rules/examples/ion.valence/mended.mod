: The channel expects the valence that calcium has.
NEURON {
    SUFFIX mended
    USEION ca READ eca WRITE ica VALENCE 2
    RANGE g
}
PARAMETER { g = 0.00001 (S/cm2) }
BREAKPOINT { ica = g*(v - eca) }
