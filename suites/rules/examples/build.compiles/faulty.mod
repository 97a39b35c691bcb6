: The file has a TABLE statement, which NEURON accepts and Arbor lacks.
NEURON { SUFFIX faulty USEION k READ ek WRITE ik }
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
    TABLE ninf FROM -100 TO 100 WITH 200
    ninf = 1/(1 + exp(-(u + 30)/9))
}
