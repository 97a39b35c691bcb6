: The scaling with dt is left to METHOD stochastic.
NEURON { SUFFIX mended NONSPECIFIC_CURRENT i }
STATE { x }
WHITE_NOISE { W }
INITIAL { x = 0 }
BREAKPOINT {
    SOLVE drift METHOD stochastic
    i = x
}
DERIVATIVE drift { x' = -x/5 + 0.0001*W }
