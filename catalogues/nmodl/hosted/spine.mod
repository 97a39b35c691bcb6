: A synapse that carries calcium and keeps a pool of it.
NEURON { POINT_PROCESS spine USEION ca READ eca WRITE ica, cai RANGE tau }
PARAMETER { tau = 2 (ms) }
STATE { g cai }
INITIAL {
    g = 0
    cai = 1e-4
}
BREAKPOINT {
    SOLVE decay METHOD cnexp
    ica = 0.01*g*(v - eca)
}
DERIVATIVE decay {
    g' = -g/tau
    cai' = (1e-4 - cai)/tau
}
NET_RECEIVE(weight) {
    g = g + weight
    cai = cai + 0.01*weight
}
