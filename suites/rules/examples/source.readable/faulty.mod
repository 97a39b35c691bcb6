: The procedure calls itself, which modcc 0.7 accepts and mechcheck's reader does not.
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
    if (u > 40) {
        rates(40)
    } else { ninf = 1/(1 + exp(-(u + 30)/9)) }
}
