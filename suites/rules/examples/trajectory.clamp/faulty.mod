: The rate is hidden in a LOCAL, so modcc takes explicit steps, which this fast gate cannot bear.
NEURON { SUFFIX faulty USEION na READ ena WRITE ina }
STATE { m }
INITIAL { m = minf(v) }
BREAKPOINT {
    SOLVE gate METHOD cnexp
    ina = 0.001*m*(v - ena)
}
DERIVATIVE gate {
    LOCAL rate
    rate = (minf(v) - m)/0.012
    m' = rate
}
FUNCTION minf(u) { minf = 1/(1 + exp(-(u + 40)/7)) }
