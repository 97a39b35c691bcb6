: Far from -40 mV the time constant is much shorter than any step, so cnexp rings for ever.
NEURON { SUFFIX faulty USEION k READ ek WRITE ik }
STATE { n }
INITIAL { n = ninf(v) }
BREAKPOINT {
    SOLVE gate METHOD cnexp
    ik = 0.0001*n*(v - ek)
}
DERIVATIVE gate { n' = (ninf(v) - n)/tau(v) }
FUNCTION ninf(u) { ninf = 1/(1 + exp(-(u + 30)/9)) }
FUNCTION tau(u) { tau = 5*exp(-((u + 40)/12)^2) }
