: The current is driven by the difference from v_peer.
NEURON {
    JUNCTION_PROCESS mended
    NONSPECIFIC_CURRENT i
    RANGE g
}
PARAMETER { g = 0.001 (uS) }
BREAKPOINT { i = g*(v - v_peer) }
