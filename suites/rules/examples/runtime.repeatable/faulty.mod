: The LOCAL is not set below -40 mV, so the current there depends on what was left in memory.
NEURON {
    SUFFIX faulty
    USEION k READ ek WRITE ik
}
BREAKPOINT {
    LOCAL g
    if (v > -40) { g = 0.001 }
    ik = g*(v - ek)
}
