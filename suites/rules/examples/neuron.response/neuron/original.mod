: This potassium channel is written for NEURON.
NEURON { SUFFIX original USEION k READ ek WRITE ik }
ASSIGNED { v (mV) ek (mV) ik (mA/cm2) }
STATE { n }
INITIAL { n = ninf(v) }
BREAKPOINT {
    SOLVE gate METHOD cnexp
    ik = 0.01*n*(v - ek)
}
DERIVATIVE gate { n' = (ninf(v) - n)/4 }
FUNCTION ninf(u) { ninf = 1/(1 + exp(-(u + 31)/9)) }
