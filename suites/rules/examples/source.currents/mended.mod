: The base of the power is squared first, so it is never negative.
NEURON {
    SUFFIX mended
    USEION k READ ek WRITE ik
}
PARAMETER { celsius best = 30 (degC) }
BREAKPOINT {
    LOCAL x
    x = (celsius - best)/20
    ik = 0.0003/(1 + (x*x)^3)*(v - ek)
}
