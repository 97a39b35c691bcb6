: The padding of SIMD code overwrites the last CV's ek, using the default of the RANGE parameter.
NEURON {
    SUFFIX faulty
    USEION k READ ki, ko WRITE ek
    RANGE slope
}
PARAMETER { slope = 25 (mV) }
BREAKPOINT { ek = slope*log(ko/ki) }
