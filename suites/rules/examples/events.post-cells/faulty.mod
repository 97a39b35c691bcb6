: The test on time misses a spike at the very end of a step, for which time is 0.
NEURON { POINT_PROCESS faulty NONSPECIFIC_CURRENT i }
STATE { g }
INITIAL { g = 0 }
BREAKPOINT {
    SOLVE decay METHOD cnexp
    i = g*(v + 75)
}
DERIVATIVE decay { g' = -g/5 }
NET_RECEIVE(weight) { g = g + weight }
POST_EVENT(time) { if (time > 0) { g = g/2 } }
