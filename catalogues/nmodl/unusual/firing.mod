: Integrate and fire with adaptation. A huge conductance resets v, so it is never above the threshold for two steps.
NEURON { SUFFIX firing NONSPECIFIC_CURRENT i RANGE g, threshold }
PARAMETER {
    g = 0.0001 (S/cm2)
    threshold = -45 (mV)
}
STATE { adaptation }
INITIAL { adaptation = 0 }
BREAKPOINT {
    SOLVE fade METHOD cnexp
    LOCAL pull
    pull = g
    if (v > threshold) {
        pull = 1e11
        adaptation = adaptation + 0.0005
    }
    i = pull*(v + 68) + adaptation
}
DERIVATIVE fade { adaptation' = (1e-6*(v + 68) - adaptation)/80 }
