: With the default of least, the time constant is 0/0 above +20 mV. The other 0 does no harm.
NEURON {
    SUFFIX zero_rate
    NONSPECIFIC_CURRENT i
    RANGE least, shift
}

PARAMETER {
    least = 0
    shift = 0 (mV)
}

STATE { m }

INITIAL { m = 0.5 }

BREAKPOINT {
    SOLVE states METHOD cnexp
    i = 0.001*m*(v + 70)
}

DERIVATIVE states {
    LOCAL rate
    rate = max(least, (20 + shift - v)/100)
    m' = (0.4 - m)*rate/(rate + rate*rate)
}
