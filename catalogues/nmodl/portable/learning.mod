: A depressing synapse that carries calcium and is strengthened by its cell's spikes.
NEURON {
    POINT_PROCESS learning
    USEION ca READ eca WRITE ica
    RANGE tau, use, gain
}
PARAMETER {
    tau = 3 (ms)
    use = 0.4
    gain = 0.05
}
STATE { g resources strength }
INITIAL {
    g = 0
    resources = 1
    strength = 1
}
BREAKPOINT {
    SOLVE recover METHOD cnexp
    ica = g*(v - eca)
}
DERIVATIVE recover {
    g' = -g/tau
    resources' = (1 - resources)/50
    strength' = (1 - strength)/200
}
NET_RECEIVE(weight) {
    g = g + weight*strength*use*resources
    resources = resources*(1 - use)
}
POST_EVENT(time) { strength = strength + gain*exp(-time/10) }
