: Correct NMODL. In SIMD code the padding lanes overwrite the last CV's result, using the default scale.
NEURON {
    SUFFIX scaled_reversal
    USEION k READ ki, ko WRITE ek
    RANGE scale
}
PARAMETER { scale = 25 (mV) }
BREAKPOINT { ek = scale*log(ko/ki) }
