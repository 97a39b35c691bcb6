: The driving force is the wrong way round, so the leak pushes v away from e.
NEURON {
    SUFFIX faulty
    NONSPECIFIC_CURRENT i
    RANGE g, e
}
PARAMETER { g = 0.0003 (S/cm2) e = -65 (mV) }
BREAKPOINT { i = g*(e - v) }
