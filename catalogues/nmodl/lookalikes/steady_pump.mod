: A pump at a constant rate, which a model balances with an exchanger.
NEURON {
    SUFFIX steady_pump
    USEION na WRITE ina
    USEION k WRITE ik
    RANGE rate
}
PARAMETER { rate = 0.4 (mA/cm2) }
BREAKPOINT {
    ina = 3*rate
    ik = -2*rate
}
