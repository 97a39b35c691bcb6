: The current is multiplied by a STATE of 1, which merging scales by the number of instances.
NEURON {
    POINT_PROCESS mended
    NONSPECIFIC_CURRENT i
    RANGE g
}
PARAMETER { g = 0.001 (uS) }
STATE { one }
INITIAL { one = 1 }
BREAKPOINT { i = one*g*(v + 75) }
