: The POST_EVENT block does nothing, yet it makes Arbor deliver every spike to the synapse.
NEURON { POINT_PROCESS faulty NONSPECIFIC_CURRENT i }
STATE { g }
INITIAL { g = 0 }
BREAKPOINT {
    SOLVE decay METHOD cnexp
    i = g*(v + 75)
}
DERIVATIVE decay { g' = -g/5 }
NET_RECEIVE(weight) { g = g + weight }
POST_EVENT(time) {}
