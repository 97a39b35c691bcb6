: The rate is written in the equation itself, where cnexp can see that it depends on m.
NEURON { SUFFIX mended USEION na READ ena WRITE ina }
STATE { m }
INITIAL { m = minf(v) }
BREAKPOINT {
    SOLVE gate METHOD cnexp
    ina = 0.001*m*(v - ena)
}
DERIVATIVE gate {
    m' = (minf(v) - m)/0.012
}
FUNCTION minf(u) { minf = 1/(1 + exp(-(u + 40)/7)) }
