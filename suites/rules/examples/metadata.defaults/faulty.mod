: The reversal potential e has no default, so it is NaN in a model that does not set it.
NEURON {
    SUFFIX faulty
    NONSPECIFIC_CURRENT i
}
PARAMETER {
    g = 0.0003 (S/cm2)
    e (mV)
}
BREAKPOINT { i = g*(v - e) }
