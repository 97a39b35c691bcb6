: Removes a diffusing species.
NEURON {
    SUFFIX uptake
    USEION glu WRITE glud
    RANGE rate
}
PARAMETER { rate = 0.8 (/ms) }
BREAKPOINT {
    SOLVE removal METHOD cnexp
}
DERIVATIVE removal { glud' = -rate*glud }
