: An event multiplies the conductance, which starts at 0 and so stays 0.
NEURON { POINT_PROCESS faulty NONSPECIFIC_CURRENT i }
STATE { g }
INITIAL { g = 0 }
BREAKPOINT {
    SOLVE decay METHOD cnexp
    i = g*(v + 75)
}
DERIVATIVE decay { g' = -g/5 }
NET_RECEIVE(weight) { g = g*weight }
