: The change in each step is scaled by dt.
NEURON { SUFFIX mended USEION k READ ek WRITE ik }
ASSIGNED { n }
INITIAL { n = 0 }
BREAKPOINT {
    n = n + dt*(ninf(v) - n)/100
    ik = 0.01*n*(v - ek)
}
FUNCTION ninf(u) { ninf = 1/(1 + exp(-(u + 30)/9)) }
