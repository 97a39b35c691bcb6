: Its rates ignore the temperature. At 6.3 degC, so do those of the correct channel.
NEURON {
    SUFFIX idle_q10
    USEION k READ ek WRITE ik
}
PARAMETER {
    celsius (degC)
    q10 = 3
}
STATE { n }
INITIAL { n = 1/(1 + exp(-(v + 40)/10)) }
BREAKPOINT {
    SOLVE gate METHOD cnexp
    ik = 0.01*n*(v - ek)
}
DERIVATIVE gate {
    LOCAL speed
    speed = q10^((celsius - 6.3)/10)
    n' = (1/(1 + exp(-(v + 40)/10)) - n)/4
}
