: INITIAL uses ninf, which only the DERIVATIVE block sets.
NEURON {
    SUFFIX premature
    NONSPECIFIC_CURRENT i
}
ASSIGNED { ninf }
STATE { n }
INITIAL { n = ninf }
BREAKPOINT {
    SOLVE gate METHOD cnexp
    i = 0.001*n*(v + 80)
}
DERIVATIVE gate {
    ninf = 1/(1 + exp(-(v + 30)/9))
    n' = (ninf - n)/4
}
