: A sodium channel. It recovers at voltages where it carries next to nothing, so only a second pulse shows how fast.
NEURON {
    SUFFIX brief
    USEION na READ ena WRITE ina
    RANGE gbar
}
PARAMETER { gbar = 0.1 (S/cm2) }
ASSIGNED { v ena ina }
STATE { h }
INITIAL { h = hinf(v) }
BREAKPOINT {
    SOLVE gate METHOD cnexp
    ina = gbar*h*(v - ena)/(1 + exp(-(v + 30)/2))
}
DERIVATIVE gate { h' = (hinf(v) - h)/htau(v) }
FUNCTION hinf(u) { hinf = 1/(1 + exp((u + 60)/6)) }
FUNCTION htau(u) {
    if (u < -75) {
        htau = 12
    } else {
        htau = 2
    }
}
