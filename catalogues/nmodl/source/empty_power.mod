: A rate that goes with a power of a species that starts empty.
NEURON {
    SUFFIX empty_power
    NONSPECIFIC_CURRENT i
}
PARAMETER { order = 2 }
STATE { shut open free bound }
INITIAL {
    shut = 1
    open = 0
    free = 1
    bound = 0
}
BREAKPOINT {
    SOLVE scheme METHOD sparse
    i = 0.001*open*(v + 35)
}
KINETIC scheme {
    ~ free <-> bound (0.02, 0.01)
    ~ shut <-> open (0.3*bound^order, 0.05)
}
