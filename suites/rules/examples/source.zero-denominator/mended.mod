: The rate is written with exprelr, which is finite there.
NEURON { SUFFIX mended USEION k READ ek WRITE ik }
STATE { n }
INITIAL { n = 0 }
BREAKPOINT {
    SOLVE gate METHOD cnexp
    ik = 0.01*n*(v - ek)
}
DERIVATIVE gate { n' = alpha(v)*(1 - n) - 0.2*n }
FUNCTION alpha(u) { alpha = 0.02*8*exprelr(-(u + 50)/8) }
