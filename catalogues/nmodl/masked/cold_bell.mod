: Two faults in one time constant: nothing sets speed, and modcc 0.10 compiles -x^2 as (-x)^2.
NEURON {
    SUFFIX cold_bell
    NONSPECIFIC_CURRENT i
}

ASSIGNED { speed tau }

STATE { h }

INITIAL { h = 0.5 }

BREAKPOINT {
    SOLVE states METHOD cnexp
    i = 0.001*h*(v + 70)
}

DERIVATIVE states {
    tau = (2 + 9*exp(-((v + 50)/60)^2))/speed
    h' = (0.4 - h)/tau
}
