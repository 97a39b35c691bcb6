: Each event takes from a store that nothing refills, so the 51st takes the root of a negative number.
NEURON { POINT_PROCESS spent NONSPECIFIC_CURRENT i }
STATE { g store }
INITIAL {
    g = 0
    store = 1.01
}
BREAKPOINT {
    SOLVE fade METHOD cnexp
    i = g*sqrt(store)*v
}
DERIVATIVE fade { g' = -g/3 }
NET_RECEIVE(weight) {
    g = g + weight
    store = store - 0.02
}
