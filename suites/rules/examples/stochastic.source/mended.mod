: The noise is added, whatever the value of x.
NEURON { SUFFIX mended NONSPECIFIC_CURRENT i }
STATE { x }
WHITE_NOISE { W }
INITIAL { x = 0 }
BREAKPOINT {
    SOLVE drift METHOD stochastic
    i = -0.001*(1 + x)
}
DERIVATIVE drift { x' = -x/5 + 0.1*W }
