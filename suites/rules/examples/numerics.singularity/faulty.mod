: The opening rate is 0/0 when v equals vhalf.
NEURON { SUFFIX faulty USEION k READ ek WRITE ik }
PARAMETER { vhalf = -43.9749 (mV) }
STATE { n }
INITIAL { n = 0 }
BREAKPOINT {
    SOLVE gate METHOD cnexp
    ik = 0.01*n*(v - ek)
}
DERIVATIVE gate { n' = alpha((vhalf - v)/8)*(1 - n) - 0.2*n }
FUNCTION alpha(x) { alpha = 0.1*x/(exp(x) - 1) }
