: INITIAL scales the old value of tau for temperature, so every further call scales it again.
NEURON { SUFFIX faulty USEION k READ ek WRITE ik }
PARAMETER { celsius }
ASSIGNED { tau }
STATE { n }
INITIAL {
    n = 0
    if (tau > 0) {} else { tau = 4 }
    tau = tau/2^((celsius - 22)/10)
}
BREAKPOINT {
    SOLVE gate METHOD cnexp
    ik = 0.01*n*(v - ek)
}
DERIVATIVE gate { n' = (1/(1 + exp(-(v + 30)/9)) - n)/tau }
