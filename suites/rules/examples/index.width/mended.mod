: The parameter is GLOBAL, so the padding computes the same ek as the last CV.
NEURON {
    SUFFIX mended
    USEION k READ ki, ko WRITE ek
    GLOBAL slope
}
PARAMETER { slope = 25 (mV) }
BREAKPOINT { ek = slope*log(ko/ki) }
