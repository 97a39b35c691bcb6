: modcc computes x^6 as exp(log(x)*6), which is NaN where x is negative.
NEURON {
    SUFFIX faulty
    USEION k READ ek WRITE ik
}
PARAMETER { celsius best = 30 (degC) }
BREAKPOINT {
    LOCAL x
    x = (celsius - best)/20
    ik = 0.0003/(1 + x^6)*(v - ek)
}
