: A synapse that each spike weakens. The tests compare it with a source in which it decays twice as fast.
NEURON {
    POINT_PROCESS stale_spike
    NONSPECIFIC_CURRENT i
}
PARAMETER { tau = 2 (ms) }
STATE { g }
INITIAL { g = 0 }
BREAKPOINT {
    SOLVE decay METHOD cnexp
    i = g*v
}
DERIVATIVE decay { g' = -g/(2*tau) }
NET_RECEIVE(weight) { g = g + weight }
POST_EVENT(time) { g = g/2 }
