: Two ions: potassium flows, calcium opens the gate.
NEURON {
    SUFFIX calcium_gated
    USEION ca READ cai
    USEION k READ ek WRITE ik
    RANGE gbar, half
}
PARAMETER {
    gbar = 0.0007 (S/cm2)
    half = 0.0006 (mM)
}
STATE { z }
INITIAL { z = bound(cai) }
BREAKPOINT {
    SOLVE binding METHOD cnexp
    ik = gbar*z*(v - ek)
}
DERIVATIVE binding { z' = (bound(cai) - z)/3.5 }
FUNCTION bound(c) { bound = c^3/(c^3 + half^3) }
