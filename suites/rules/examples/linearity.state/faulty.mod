: The decay depends on g through an if, which modcc overlooks when it marks the synapse as linear.
NEURON { POINT_PROCESS faulty NONSPECIFIC_CURRENT i }
STATE { g }
INITIAL { g = 0 }
BREAKPOINT {
    SOLVE decay METHOD cnexp
    i = g*(v + 75)
}
DERIVATIVE decay {
    LOCAL tau
    if (g > 1) { tau = 2 } else { tau = 5 }
    g' = -g/tau
}
NET_RECEIVE(weight) { g = g + weight }
