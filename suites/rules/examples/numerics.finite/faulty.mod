: Below -100 mV the root is taken of a negative number, which makes the current NaN.
NEURON { SUFFIX faulty USEION k READ ek WRITE ik }
STATE { n }
INITIAL { n = 0 }
BREAKPOINT {
    SOLVE gate METHOD cnexp
    ik = 0.01*n*(v - ek)
}
DERIVATIVE gate { n' = (1/(1 + exp(-(v + 30)/9)) - n)/tau(v) }
FUNCTION tau(u) { tau = 1 + sqrt(u + 100) }
