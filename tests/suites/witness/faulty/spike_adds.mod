: Each spike adds to the conductance: once for all the synapses that Arbor has merged.
NEURON {
    POINT_PROCESS spike_adds
    NONSPECIFIC_CURRENT i
}
PARAMETER { tau = 2 (ms) }
STATE { g }
INITIAL { g = 0 }
BREAKPOINT {
    SOLVE decay METHOD cnexp
    i = g*v
}
DERIVATIVE decay { g' = -g/tau }
NET_RECEIVE(weight) { g = g + weight }
POST_EVENT(time) { g = g + 0.01 }
