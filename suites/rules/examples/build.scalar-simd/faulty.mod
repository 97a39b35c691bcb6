: With a RANGE parameter, SIMD code overwrites the last CV's ek, and scalar code does not.
NEURON {
    SUFFIX faulty
    USEION k READ ki, ko WRITE ek
    RANGE slope
}
PARAMETER { slope = 25 (mV) }
BREAKPOINT { ek = slope*log(ko/ki) }
