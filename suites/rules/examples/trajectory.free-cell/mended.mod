: The current has its driving force.
NEURON { SUFFIX mended USEION na READ ena WRITE ina }
STATE { m }
INITIAL { m = 0 }
BREAKPOINT {
    SOLVE gate METHOD cnexp
    ina = 0.01*m*(v - ena)
}
DERIVATIVE gate { m' = (1/(1 + exp(-(v + 40)/7)) - m)/2 }
