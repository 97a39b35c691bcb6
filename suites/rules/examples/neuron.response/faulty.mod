: Two digits were swapped in porting, so the gate opens at -13 mV instead of -31 mV.
NEURON { SUFFIX faulty USEION k READ ek WRITE ik }
STATE { n }
INITIAL { n = ninf(v) }
BREAKPOINT {
    SOLVE gate METHOD cnexp
    ik = 0.01*n*(v - ek)
}
DERIVATIVE gate { n' = (ninf(v) - n)/4 }
FUNCTION ninf(u) { ninf = 1/(1 + exp(-(u + 13)/9)) }
