: A linear synapse that starts above zero, so merging must scale its initial state.
NEURON {
    POINT_PROCESS tonic
    NONSPECIFIC_CURRENT i
    RANGE tau, e, g0
}
PARAMETER {
    tau = 4 (ms)
    e = -75 (mV)
    g0 = 0.002 (uS)
}
STATE { g (uS) }
INITIAL { g = g0 }
BREAKPOINT {
    SOLVE fade METHOD cnexp
    i = g*(v - e)
}
DERIVATIVE fade { g' = -g/tau }
NET_RECEIVE(weight) { g = g + weight }
