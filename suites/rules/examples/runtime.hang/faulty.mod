: The procedure calls itself until n is exactly at rest, which rounding can prevent for ever.
NEURON { SUFFIX faulty USEION k READ ek WRITE ik }
ASSIGNED { n }
INITIAL {
    n = 0
    settle(exp(v/40), 0.5)
}
BREAKPOINT { ik = 0.001*n*(v - ek) }
PROCEDURE settle(a, b) {
    n = n + 0.1*(a*(1 - n) - b*n)
    if (a*(1 - n) != b*n) {
        settle(a, b)
    }
}
