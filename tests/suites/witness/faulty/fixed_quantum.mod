: Each event adds to the conductance, whatever its weight.
NEURON { POINT_PROCESS fixed_quantum NONSPECIFIC_CURRENT i }
STATE { g }
INITIAL { g = 0 }
BREAKPOINT {
    SOLVE decay METHOD cnexp
    i = g*v
}
DERIVATIVE decay { g' = -g/2 }
NET_RECEIVE(weight) { g = g + 0.001 + weight }
