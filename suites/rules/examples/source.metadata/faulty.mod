: It is declared as a junction, but modcc makes it a reversal potential because it writes ek.
NEURON {
    JUNCTION_PROCESS faulty
    USEION k READ ki, ko WRITE ek
}
PARAMETER { slope = 25 (mV) }
BREAKPOINT { ek = slope*log(ko/ki) }
