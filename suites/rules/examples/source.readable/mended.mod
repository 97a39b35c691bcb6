: The voltage is limited without recursion.
NEURON { SUFFIX mended USEION k READ ek WRITE ik }
ASSIGNED { ninf }
STATE { n }
INITIAL { n = 0 }
BREAKPOINT {
    SOLVE gate METHOD cnexp
    ik = 0.01*n*(v - ek)
}
DERIVATIVE gate {
    rates(v)
    n' = (ninf - n)/4
}
PROCEDURE rates(u) {
    ninf = 1/(1 + exp(-(min(u, 40) + 30)/9))
}
