: The second test can never hold, because the first has already caught those voltages.
NEURON { SUFFIX faulty USEION k READ ek WRITE ik }
BREAKPOINT {
    LOCAL g
    if (v > -40) {
        g = 0.001
    } else if (v > -20) {
        g = 0.002
    } else {
        g = 0.0001
    }
    ik = g*(v - ek)
}
