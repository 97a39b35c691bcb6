: Each event adds to the conductance.
NEURON {
    POINT_PROCESS mended
    NONSPECIFIC_CURRENT i
}
ASSIGNED { g }
INITIAL { g = 0 }
BREAKPOINT { i = g*(v + 75) }
NET_RECEIVE(weight) { g = g + weight }
