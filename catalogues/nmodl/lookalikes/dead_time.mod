: A pulse of transmitter, during which further events only prolong it.
NEURON {
    POINT_PROCESS dead_time
    NONSPECIFIC_CURRENT i
}
ASSIGNED { busy dose }
STATE { open left }
INITIAL {
    open = 0
    left = 0
    busy = 0
    dose = 0
}
BREAKPOINT {
    SOLVE change METHOD cnexp
    if (left < 0) {
        busy = 0
        dose = 0
    }
    i = 0.002*open*v
}
DERIVATIVE change {
    open' = dose - (dose + 0.2)*open
    left' = -1
}
NET_RECEIVE(weight) {
    if (busy == 0) {
        busy = 1
        dose = fabs(weight)
    }
    left = 0.6
}
