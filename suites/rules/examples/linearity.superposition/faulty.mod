: An event overwrites an ASSIGNED conductance, yet modcc marks the synapse as linear.
NEURON {
    POINT_PROCESS faulty
    NONSPECIFIC_CURRENT i
}
ASSIGNED { g }
INITIAL { g = 0 }
BREAKPOINT { i = g*(v + 75) }
NET_RECEIVE(weight) { g = weight }
