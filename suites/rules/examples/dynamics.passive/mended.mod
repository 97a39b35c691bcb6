: The driving force is v - e, which makes outward currents positive.
NEURON {
    SUFFIX mended
    NONSPECIFIC_CURRENT i
    RANGE g, e
}
PARAMETER { g = 0.0003 (S/cm2) e = -65 (mV) }
BREAKPOINT { i = g*(v - e) }
