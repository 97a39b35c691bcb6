: BREAKPOINT moves the gate by a fixed share in each step, so its speed depends on dt.
NEURON { SUFFIX faulty USEION k READ ek WRITE ik }
ASSIGNED { n }
INITIAL { n = 0 }
BREAKPOINT {
    n = n + (ninf(v) - n)/4000
    ik = 0.01*n*(v - ek)
}
FUNCTION ninf(u) { ninf = 1/(1 + exp(-(u + 30)/9)) }
