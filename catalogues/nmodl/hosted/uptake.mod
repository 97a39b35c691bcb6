: A diffusing ion is taken up.
NEURON { SUFFIX uptake USEION na WRITE nad RANGE tau }
PARAMETER { tau = 5 (ms) }
BREAKPOINT {
    SOLVE drain METHOD cnexp
}
DERIVATIVE drain { nad' = -nad/tau }
