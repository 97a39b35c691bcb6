: INITIAL reads ninf before anything has set it.
NEURON { SUFFIX faulty USEION k READ ek WRITE ik }
ASSIGNED { ninf }
STATE { n }
INITIAL {
    n = ninf
}
BREAKPOINT {
    SOLVE gate METHOD cnexp
    ik = 0.01*n*(v - ek)
}
DERIVATIVE gate {
    rates(v)
    n' = (ninf - n)/4
}
PROCEDURE rates(u) { ninf = 1/(1 + exp(-(u + 30)/9)) }
