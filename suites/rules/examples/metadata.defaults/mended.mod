: The reversal potential e has a default.
NEURON {
    SUFFIX mended
    NONSPECIFIC_CURRENT i
}
PARAMETER {
    g = 0.0003 (S/cm2)
    e = -65 (mV)
}
BREAKPOINT { i = g*(v - e) }
