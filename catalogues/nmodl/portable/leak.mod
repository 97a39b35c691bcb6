: No ions and no state: scalar code for it is the same from Arbor 0.9 on.
NEURON {
    SUFFIX leak
    NONSPECIFIC_CURRENT i
    RANGE g
    GLOBAL e
}
PARAMETER {
    g = 0.0004 (S/cm2)
    e = -68 (mV)
}
BREAKPOINT { i = g*(v - e) }
