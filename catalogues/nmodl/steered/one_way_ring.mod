: A ring of one-way steps whose rates differ by twelve decades, so that a fast state can be within rounding of its target.
NEURON {
    SUFFIX one_way_ring
    USEION ca READ cai
    USEION k READ ek WRITE ik
}
STATE { ready open spent }
INITIAL {
    SOLVE ring STEADYSTATE sparse
}
BREAKPOINT {
    SOLVE ring METHOD sparse
    ik = 0.002*open*(v - ek)
}
KINETIC ring {
    ~ ready <-> open (3e5/(1 + exp(-v/9)), 0.1*exp(-v/3))
    ~ open <-> spent (9/(1 + exp(-(v + 12)/2)), 0)
    ~ spent <-> ready (8/(1 + exp((v + 125)/9)), 0)
    CONSERVE ready + open + spent = 1
}
