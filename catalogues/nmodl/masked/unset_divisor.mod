: One fault: nothing sets size. Arbor merges this synapse, but a start at 0 would not make it finite.
NEURON {
    POINT_PROCESS unset_divisor
    NONSPECIFIC_CURRENT i
}

ASSIGNED { size }

STATE { g }

INITIAL { g = 0 }

BREAKPOINT {
    SOLVE states METHOD cnexp
    i = g*v/size
}

DERIVATIVE states {
    g' = -g/5
}

NET_RECEIVE(weight) {
    g = g + weight
}
