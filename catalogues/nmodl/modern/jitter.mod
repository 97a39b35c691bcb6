: A conductance and a current with independent noise.
NEURON {
    SUFFIX jitter
    NONSPECIFIC_CURRENT i
    RANGE sigma, tau
}
PARAMETER {
    sigma = 0.00002
    tau = 6 (ms)
}
STATE { g bias }
WHITE_NOISE { U W }
INITIAL {
    g = 0.0001
    bias = 0
}
BREAKPOINT {
    SOLVE wander METHOD stochastic
    i = g*(v + 60) + bias
}
DERIVATIVE wander {
    g' = (0.0001 - g)/tau + sigma*U
    bias' = -bias/tau + 10*sigma*W
}
