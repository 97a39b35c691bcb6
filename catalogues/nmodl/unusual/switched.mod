: Its fixed concentration matters only while a switch is exactly 1.
NEURON {
    SUFFIX switched
    USEION na READ nai
    NONSPECIFIC_CURRENT i
}
PARAMETER {
    mode = 0
    fixed = 15 (mM)
}
BREAKPOINT {
    LOCAL level
    level = nai
    if (mode == 1) { level = fixed }
    i = 0.001*level/(level + 10)
}
