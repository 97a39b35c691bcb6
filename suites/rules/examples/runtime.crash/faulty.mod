: Only a junction has a peer, so reading v_peer in a point mechanism follows a null pointer.
NEURON {
    POINT_PROCESS faulty
    NONSPECIFIC_CURRENT i
    RANGE g
}
PARAMETER { g = 0.001 (uS) }
BREAKPOINT { i = g*(v - v_peer) }
