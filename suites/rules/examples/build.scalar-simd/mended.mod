: The parameter is GLOBAL, so both kinds of code give the same ek.
NEURON {
    SUFFIX mended
    USEION k READ ki, ko WRITE ek
    GLOBAL slope
}
PARAMETER { slope = 25 (mV) }
BREAKPOINT { ek = slope*log(ko/ki) }
