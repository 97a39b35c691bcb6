: Every 800 ms the gain is squared, whatever the step. Its clock keeps a run with short steps from getting that far.
NEURON {
    SUFFIX late_surge
    NONSPECIFIC_CURRENT i
}

STATE { waited gain }

INITIAL {
    waited = 0
    gain = 2
}

BREAKPOINT {
    SOLVE tick METHOD cnexp
    if (waited > 800) {
        waited = 0
        gain = gain*gain
    }
    i = 0.0002*gain*(v + 78)
}

DERIVATIVE tick {
    waited' = 1
}
