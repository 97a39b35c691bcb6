: Correct NMODL. Up to Arbor 0.10.0, modcc reads -x^2 as (-x)^2.
NEURON {
    SUFFIX bell
    USEION k READ ek WRITE ik
    RANGE gbar
}
PARAMETER { gbar = 0.001 (S/cm2) }
STATE { n }
INITIAL { n = 1/(1 + exp(-(v + 30)/9)) }
BREAKPOINT {
    SOLVE gate METHOD cnexp
    ik = gbar*n*(v - ek)
}
DERIVATIVE gate {
    LOCAL tau
    tau = 1 + 6*exp(-((v + 50)/70)^2)
    n' = (1/(1 + exp(-(v + 30)/9)) - n)/tau
}
