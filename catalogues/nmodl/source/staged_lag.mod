: INITIAL computes the miscompiled time constant too, but only the DERIVATIVE block uses it.
NEURON {
    SUFFIX staged_lag
    USEION k READ ek WRITE ik
}
ASSIGNED { goal lag }
STATE { n }
INITIAL {
    rates(v)
    n = goal
}
BREAKPOINT {
    SOLVE move METHOD cnexp
    ik = 0.002*n*(v - ek)
}
DERIVATIVE move {
    rates(v)
    n' = (goal - n)/lag
}
PROCEDURE rates(u) {
    goal = 1/(1 + exp(-(u + 31)/11))
    lag = 3 + 7*exp(-((u + 36)/70)^2)
}
