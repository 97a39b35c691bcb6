: Nothing sets g at the start, so it is NaN, not 0 as in NEURON.
NEURON { POINT_PROCESS faulty NONSPECIFIC_CURRENT i }
STATE { g }
BREAKPOINT {
    SOLVE decay METHOD cnexp
    i = g*(v + 75)
}
DERIVATIVE decay { g' = -g/5 }
NET_RECEIVE(weight) { g = g + weight }
