: A rate as textbooks print it: 0/0 at -52.5 mV.
NEURON {
    SUFFIX textbook
    USEION k READ ek WRITE ik
    RANGE gbar
}
PARAMETER { gbar = 0.03 (S/cm2) }
STATE { n }
INITIAL { n = opening(v)/(opening(v) + closing(v)) }
BREAKPOINT {
    SOLVE gate METHOD cnexp
    ik = gbar*n^4*(v - ek)
}
DERIVATIVE gate { n' = opening(v)*(1 - n) - closing(v)*n }
FUNCTION opening(v) { opening = 0.02*(v + 52.5)/(1 - exp(-(v + 52.5)/8)) }
FUNCTION closing(v) { closing = 0.15*exp(-(v + 60)/70) }
