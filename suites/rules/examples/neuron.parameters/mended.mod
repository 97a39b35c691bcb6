: The shift is subtracted from v, as in the original.
NEURON { SUFFIX mended USEION k READ ek WRITE ik RANGE shift }
PARAMETER { shift = 0 (mV) }
STATE { n }
INITIAL { n = ninf(v) }
BREAKPOINT {
    SOLVE gate METHOD cnexp
    ik = 0.01*n*(v - ek)
}
DERIVATIVE gate { n' = (ninf(v) - n)/4 }
FUNCTION ninf(u) { ninf = 1/(1 + exp(-(u - shift + 31)/9)) }
