: The noise is multiplied by sqrt(dt), which METHOD stochastic then does again.
NEURON { SUFFIX faulty NONSPECIFIC_CURRENT i }
STATE { x }
WHITE_NOISE { W }
INITIAL { x = 0 }
BREAKPOINT {
    SOLVE drift METHOD stochastic
    i = x
}
DERIVATIVE drift { x' = -x/5 + 0.0001*sqrt(dt)*W }
