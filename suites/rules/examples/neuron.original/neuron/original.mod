: This potassium channel is written for NEURON.
NEURON { SUFFIX original USEION k READ ek WRITE ik }
ASSIGNED { v (mV) ek (mV) ik (mA/cm2) }
STATE { n }
INITIAL { n = 0 }
BREAKPOINT {
    SOLVE gate METHOD cnexp
    ik = 0.01*n^4*(v - ek)
}
DERIVATIVE gate { n' = (1/(1 + exp(-(v + 30)/9)) - n)/4 }
