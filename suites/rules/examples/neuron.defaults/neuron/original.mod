: This potassium leak is written for NEURON.
NEURON {
    SUFFIX original
    USEION k READ ek WRITE ik
    RANGE g
}
PARAMETER { g = 0.0003 (S/cm2) }
ASSIGNED { v (mV) ek (mV) ik (mA/cm2) }
BREAKPOINT { ik = g*(v - ek) }
