: The current lacks its driving force, so nothing stops it at ena.
NEURON { SUFFIX faulty USEION na READ ena WRITE ina }
STATE { m }
INITIAL { m = 0 }
BREAKPOINT {
    SOLVE gate METHOD cnexp
    ina = -0.01*m*ena
}
DERIVATIVE gate { m' = (1/(1 + exp(-(v + 40)/7)) - m)/2 }
