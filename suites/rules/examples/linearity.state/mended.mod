: The dependence is written in an expression, so modcc does not mark the synapse as linear.
NEURON { POINT_PROCESS mended NONSPECIFIC_CURRENT i }
STATE { g }
INITIAL { g = 0 }
BREAKPOINT {
    SOLVE decay METHOD cnexp
    i = g*(v + 75)
}
DERIVATIVE decay {
    LOCAL tau
    tau = 5 - 3*step_left(g - 1)
    g' = -g/tau
}
NET_RECEIVE(weight) { g = g + weight }
