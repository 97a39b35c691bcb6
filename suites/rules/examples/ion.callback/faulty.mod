: The current is assigned in the DERIVATIVE block, which runs after the cable solve.
NEURON { SUFFIX faulty USEION k READ ek WRITE ik }
STATE { n }
INITIAL { n = 0 }
BREAKPOINT {
    SOLVE gate METHOD cnexp
}
DERIVATIVE gate {
    n' = (1/(1 + exp(-(v + 30)/9)) - n)/4
    ik = 0.01*n*(v - ek)
}
