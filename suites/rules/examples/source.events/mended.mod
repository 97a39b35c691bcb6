: The FUNCTION has become a PROCEDURE, whose call modcc keeps.
NEURON { POINT_PROCESS mended NONSPECIFIC_CURRENT i }
STATE { g supply }
INITIAL { g = 0  supply = 1 }
BREAKPOINT {
    SOLVE decay METHOD cnexp
    i = g*(v + 75)
}
DERIVATIVE decay { g' = -g/5  supply' = (1 - supply)/200 }
NET_RECEIVE(weight) {
    g = g + weight*supply
    deplete(0.3)
}
PROCEDURE deplete(share) { supply = supply*(1 - share) }
