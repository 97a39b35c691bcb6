: The junction's current ignores the voltage of the cell at its other end.
NEURON {
    JUNCTION_PROCESS faulty
    NONSPECIFIC_CURRENT i
    RANGE g
}
PARAMETER { g = 0.001 (uS) }
BREAKPOINT { i = g*(v + 65) }
