: The current is assigned in BREAKPOINT.
NEURON { SUFFIX mended USEION k READ ek WRITE ik }
STATE { n }
INITIAL { n = 0 }
BREAKPOINT {
    SOLVE gate METHOD cnexp
    ik = 0.01*n*(v - ek)
}
DERIVATIVE gate {
    n' = (1/(1 + exp(-(v + 30)/9)) - n)/4
}
