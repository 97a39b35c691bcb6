: The reversal potential is assigned only in INITIAL, so it does not follow the concentrations.
NEURON {
    SUFFIX faulty
    USEION k READ ki, ko WRITE ek
}
PARAMETER { slope = 25 (mV) }
INITIAL { ek = slope*log(ko/ki) }
BREAKPOINT {}
