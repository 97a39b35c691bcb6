: BREAKPOINT assigns the reversal potential afresh in each step.
NEURON {
    SUFFIX mended
    USEION k READ ki, ko WRITE ek
}
PARAMETER { slope = 25 (mV) }
INITIAL { ek = slope*log(ko/ki) }
BREAKPOINT { ek = slope*log(ko/ki) }
