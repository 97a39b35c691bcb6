: The gate follows a differential equation, so its change is scaled by dt.
NEURON { SUFFIX mended USEION k READ ek WRITE ik }
STATE { n }
INITIAL { n = 0 }
BREAKPOINT {
    SOLVE gate METHOD cnexp
    ik = 0.01*n*(v - ek)
}
DERIVATIVE gate { n' = (ninf(v) - n)/4 }
FUNCTION ninf(u) { ninf = 1/(1 + exp(-(u + 30)/9)) }
