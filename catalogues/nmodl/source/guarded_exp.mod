: Leaves a result unset where it would be next to 0. modcc lets that pass in a nested call, and starts it at 0.
NEURON {
    SUFFIX guarded_exp
    NONSPECIFIC_CURRENT i
}
BREAKPOINT { i = 0.0002*(v + 70)*share(v + 40) }
FUNCTION share(u) {
    if (u < -70) { share = 0 } else { share = 1/(1 + bounded(-u)) }
}
FUNCTION bounded(x) {
    if (x < -60) {
    } else {
        if (x > 60) { bounded = exp(60) } else { bounded = exp(x) }
    }
}
