: The current has a number where it should have e, so setting e does nothing.
NEURON {
    SUFFIX faulty
    NONSPECIFIC_CURRENT i
    RANGE e
}
PARAMETER { e = -65 (mV) }
BREAKPOINT { i = 0.0003*(v + 65) }
