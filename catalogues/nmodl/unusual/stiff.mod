: A scheme with rates of up to 1e7 per ms, which has long settled after one ordinary step.
NEURON { SUFFIX stiff USEION na READ ena WRITE ina RANGE gbar }
PARAMETER { gbar = 0.01 (S/cm2) }
STATE { resting primed open shut }
INITIAL {
    resting = 0.9
    primed = 0.1
    open = 0
    shut = 0
}
BREAKPOINT {
    SOLVE scheme METHOD sparse
    ina = gbar*open*(v - ena)
}
KINETIC scheme {
    LOCAL up, down
    up = 25000*exp(v/10)
    down = 3*exp(-v/20)
    ~ resting <-> primed (up, down)
    ~ primed <-> open (90, 30)
    ~ open <-> shut (2, 0.1)
    CONSERVE resting + primed + open + shut = 1
}
