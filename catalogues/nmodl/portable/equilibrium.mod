: The reversal potential of any one ion.
NEURON {
    SUFFIX equilibrium
    USEION x READ xi, xo WRITE ex VALENCE charge
}
PARAMETER { celsius (degC) }
BREAKPOINT { ex = 0.08617*(273.15 + celsius)/charge*log(xo/xi) }
