: A gap junction that closes slowly under a large voltage difference.
NEURON {
    JUNCTION_PROCESS coupling
    NONSPECIFIC_CURRENT i
    RANGE g
}
PARAMETER { g = 0.3 (uS) }
STATE { share }
INITIAL { share = 1 }
BREAKPOINT {
    SOLVE gating METHOD cnexp
    i = g*share*(v - v_peer)
}
DERIVATIVE gating {
    LOCAL across
    across = (v - v_peer)/60
    share' = (1/(1 + across*across) - share)/20
}
