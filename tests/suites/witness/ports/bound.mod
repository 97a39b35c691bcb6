: A potassium channel that calcium opens, whatever the voltage.
NEURON {
    SUFFIX bound
    USEION k READ ek WRITE ik
    USEION ca READ cai
    RANGE gbar
}
PARAMETER { gbar = 0.001 (S/cm2) }
STATE { z }
INITIAL { z = cai/(cai + 0.001) }
BREAKPOINT {
    SOLVE gate METHOD cnexp
    ik = gbar*z*(v - ek)
}
DERIVATIVE gate { z' = (cai/(cai + 0.001) - z)/6 }
