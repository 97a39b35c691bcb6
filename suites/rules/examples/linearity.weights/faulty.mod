: Every event adds the same conductance, whatever its weight.
NEURON { POINT_PROCESS faulty NONSPECIFIC_CURRENT i }
STATE { g }
INITIAL { g = 0 }
BREAKPOINT {
    SOLVE decay METHOD cnexp
    i = g*(v + 75)
}
DERIVATIVE decay { g' = -g/5 }
NET_RECEIVE(weight) { g = g + 0.001 }
