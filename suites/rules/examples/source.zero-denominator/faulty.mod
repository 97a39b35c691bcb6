: The opening rate is 0/0 at -50 mV.
NEURON { SUFFIX faulty USEION k READ ek WRITE ik }
STATE { n }
INITIAL { n = 0 }
BREAKPOINT {
    SOLVE gate METHOD cnexp
    ik = 0.01*n*(v - ek)
}
DERIVATIVE gate { n' = alpha(v)*(1 - n) - 0.2*n }
FUNCTION alpha(u) { alpha = 0.02*(u + 50)/(1 - exp(-(u + 50)/8)) }
