: An oscillator that pumps up a store so slowly that no run sees where that ends.
NEURON { SUFFIX restless NONSPECIFIC_CURRENT i }
STATE { x y store }
INITIAL {
    x = 1
    y = 0
    store = 0
}
BREAKPOINT {
    SOLVE swing METHOD cnexp
    i = 0.0001*(1 + store)*(v + 65)
}
DERIVATIVE swing {
    LOCAL spare, push, pull, gain
    spare = 1 - x*x - y*y
    push = spare*x - y
    pull = spare*y + x
    gain = x*x/1e6
    x' = push
    y' = pull
    store' = gain
}
