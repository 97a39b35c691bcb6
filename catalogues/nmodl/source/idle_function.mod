: Computes its rates in a FUNCTION, and calls that as if it were a PROCEDURE.
NEURON {
    SUFFIX idle_function
    NONSPECIFIC_CURRENT i
}
ASSIGNED { goal }
STATE { n }
INITIAL {
    rates(v)
    n = 0.2
}
BREAKPOINT {
    SOLVE move METHOD cnexp
    i = 0.001*n*(v + 72)
}
DERIVATIVE move {
    rates(v)
    n' = (goal - n)/4
}
FUNCTION rates(u) { goal = 1/(1 + exp(-(u + 44)/8)) }
