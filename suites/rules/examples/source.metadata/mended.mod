: It is declared with SUFFIX, as a reversal potential must be.
NEURON {
    SUFFIX mended
    USEION k READ ki, ko WRITE ek
}
PARAMETER { slope = 25 (mV) }
BREAKPOINT { ek = slope*log(ko/ki) }
