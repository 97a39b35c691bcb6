: The gate moves by a fixed share in every step, even in one that takes no time.
NEURON { SUFFIX faulty USEION k READ ek WRITE ik }
STATE { n }
INITIAL { n = 0 }
BREAKPOINT {
    SOLVE gate METHOD cnexp
    ik = 0.01*n*(v - ek)
}
DERIVATIVE gate { n = n + (ninf(v) - n)/160 }
FUNCTION ninf(u) { ninf = 1/(1 + exp(-(u + 30)/9)) }
