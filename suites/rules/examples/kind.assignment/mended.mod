: The clamp adds a strong current instead of assigning v.
NEURON {
    SUFFIX mended
    NONSPECIFIC_CURRENT i
}
PARAMETER { hold = -70 (mV) g = 1 (S/cm2) }
BREAKPOINT { i = g*(v - hold) }
