: The rate has a tiny floor.
NEURON { SUFFIX mended USEION k READ ek WRITE ik }
STATE { h }
INITIAL { h = 1 }
BREAKPOINT {
    SOLVE gate METHOD cnexp
    ik = 0.01*h*(v - ek)
}
DERIVATIVE gate { h' = rate(v)*(0.1 - h) }
FUNCTION rate(u) { rate = max(0.01*(u + 40), 1e-6) }
