: It is a JUNCTION_PROCESS, for which Arbor supplies v_peer.
NEURON {
    JUNCTION_PROCESS mended
    NONSPECIFIC_CURRENT i
    RANGE g
}
PARAMETER { g = 0.001 (uS) }
BREAKPOINT { i = g*(v - v_peer) }
