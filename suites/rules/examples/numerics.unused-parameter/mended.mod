: The current uses the parameter e.
NEURON {
    SUFFIX mended
    NONSPECIFIC_CURRENT i
    RANGE e
}
PARAMETER { e = -65 (mV) }
BREAKPOINT { i = 0.0003*(v - e) }
