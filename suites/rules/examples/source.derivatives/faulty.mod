: Below -40 mV the rate is 0, and the code that modcc writes for cnexp divides by it.
NEURON { SUFFIX faulty USEION k READ ek WRITE ik }
STATE { h }
INITIAL { h = 1 }
BREAKPOINT {
    SOLVE gate METHOD cnexp
    ik = 0.01*h*(v - ek)
}
DERIVATIVE gate { h' = rate(v)*(0.1 - h) }
FUNCTION rate(u) { rate = max(0.01*(u + 40), 0) }
