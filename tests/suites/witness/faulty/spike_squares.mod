: A spike squares the conductance, which for merged synapses is their sum.
NEURON {
    POINT_PROCESS spike_squares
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
POST_EVENT(time) { g = g*g }
