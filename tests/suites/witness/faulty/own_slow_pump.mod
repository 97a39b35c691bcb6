: The same, in a pool so large that the pump hardly moves it.
NEURON {
    SUFFIX own_slow_pump
    USEION na READ ina WRITE ina, nai
}
STATE { nai }
INITIAL { nai = 10 }
BREAKPOINT {
    SOLVE balance METHOD cnexp
    ina = 0.001*nai/(nai + 10)
}
DERIVATIVE balance { nai' = -0.05*ina + (10 - nai)/20 }
