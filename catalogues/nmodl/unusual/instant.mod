: A gate that is too fast for even the smallest step of a check.
NEURON { SUFFIX instant USEION k READ ek WRITE ik RANGE gbar }
PARAMETER { gbar = 0.001 (S/cm2) }
STATE { n closed }
INITIAL {
    n = 0.4
    closed = 0.6
}
BREAKPOINT {
    SOLVE gate METHOD sparse
    ik = gbar*n*(v - ek)
}
KINETIC gate {
    ~ closed <-> n (1e11*exp((v + 30)/40), 1e11)
    CONSERVE closed + n = 1
}
