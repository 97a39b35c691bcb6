: Less arrives in one state than leaves the other.
NEURON {
    SUFFIX lost_states
    USEION k READ ek WRITE ik
}
STATE { shut open }
INITIAL {
    shut = 0.9
    open = 0.1
}
BREAKPOINT {
    SOLVE scheme METHOD sparse
    ik = 0.01*open*(v - ek)
}
DERIVATIVE scheme {
    LOCAL rate
    rate = 1/(1 + exp(-(v + 40)/10))
    shut' = 0.2*open - rate*shut
    open' = rate*shut - 0.21*open
}
