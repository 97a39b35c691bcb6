: A three-state kinetic scheme that starts in its steady state.
NEURON {
    SUFFIX scheme
    USEION k READ ek WRITE ik
    RANGE gbar
}
PARAMETER {
    gbar = 0.004 (S/cm2)
    recovery = 0.06 (/ms)
}
STATE { closed opened inactive }
INITIAL {
    SOLVE transitions STEADYSTATE sparse
}
BREAKPOINT {
    SOLVE transitions METHOD sparse
    ik = gbar*opened*(v - ek)
}
KINETIC transitions {
    LOCAL forward, backward
    forward = 1.3*exp(v/31)
    backward = 0.21*exp(-v/44)
    ~ closed <-> opened (forward, backward)
    ~ opened <-> inactive (0.35, recovery)
    CONSERVE closed + opened + inactive = 1
}
