: The gate opens at -31 mV, as the original's does.
NEURON { SUFFIX mended USEION k READ ek WRITE ik }
STATE { n }
INITIAL { n = ninf(v) }
BREAKPOINT {
    SOLVE gate METHOD cnexp
    ik = 0.01*n*(v - ek)
}
DERIVATIVE gate { n' = (ninf(v) - n)/4 }
FUNCTION ninf(u) { ninf = 1/(1 + exp(-(u + 31)/9)) }
