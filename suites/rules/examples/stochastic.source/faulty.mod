: The noise is multiplied by x, which starts at 0 and stays there, so it has no effect.
NEURON { SUFFIX faulty NONSPECIFIC_CURRENT i }
STATE { x }
WHITE_NOISE { W }
INITIAL { x = 0 }
BREAKPOINT {
    SOLVE drift METHOD stochastic
    i = -0.001*(1 + x)
}
DERIVATIVE drift { x' = -x/5 + 0.1*x*W }
