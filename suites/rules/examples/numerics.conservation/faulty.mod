: The closing flux has one rate where it leaves and another where it arrives, so the sum drifts.
NEURON { SUFFIX faulty USEION k READ ek WRITE ik }
STATE { shut open }
INITIAL { shut = 1  open = 0 }
BREAKPOINT {
    SOLVE gate METHOD sparse
    ik = 0.01*open*(v - ek)
}
DERIVATIVE gate {
    shut' = 0.45*open - exp(v/40)*shut
    open' = exp(v/40)*shut - 0.54*open
}
