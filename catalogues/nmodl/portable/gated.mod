: Two gates, scratch variables set by a procedure, and a conductance that is 0 by default.
NEURON {
    SUFFIX gated
    USEION na READ ena WRITE ina
    NONSPECIFIC_CURRENT il
    RANGE gbar, gleak, shift
    GLOBAL q10
}
UNITS { (mV) = (millivolt) }
PARAMETER {
    gbar = 0 (S/cm2)
    gleak = 0.0001 (S/cm2)
    shift = 0 (mV)
    q10 = 2.1
    celsius (degC)
}
ASSIGNED { minf hinf mtau htau speed spare }
STATE { m h }
INITIAL {
    speed = q10^((celsius - 22)/10)
    rates(v)
    m = minf
    h = hinf
}
BREAKPOINT {
    SOLVE gates METHOD cnexp
    ina = gbar*m*m*h*(v - ena)
    il = gleak*(v + 61)
}
DERIVATIVE gates {
    rates(v)
    m' = (minf - m)/mtau
    h' = (hinf - h)/htau
}
PROCEDURE rates(v) {
    LOCAL a, b
    a = 0.9*exprelr((shift - 33 - v)/8)
    b = 0.7*exprelr((v + 33 - shift)/8)
    minf = a/(a + b)
    mtau = 0.05 + 1/((a + b)*speed)
    hinf = 1/(1 + exp((v + 57)/6.5))
    if (v < -60) {
        htau = 12/speed
    } else {
        htau = (1.5 + 10.5*exp(-(v + 60)/14))/speed
    }
}
