: Arbor merges these conductances on a CV, and without any state they then count only once.
NEURON {
    POINT_PROCESS faulty
    NONSPECIFIC_CURRENT i
    RANGE g
}
PARAMETER { g = 0.001 (uS) }
BREAKPOINT { i = g*(v + 75) }
