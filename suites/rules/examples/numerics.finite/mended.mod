: A floor keeps the root's argument from turning negative.
NEURON { SUFFIX mended USEION k READ ek WRITE ik }
STATE { n }
INITIAL { n = 0 }
BREAKPOINT {
    SOLVE gate METHOD cnexp
    ik = 0.01*n*(v - ek)
}
DERIVATIVE gate { n' = (1/(1 + exp(-(v + 30)/9)) - n)/tau(v) }
FUNCTION tau(u) { tau = 1 + sqrt(max(u + 100, 0)) }
