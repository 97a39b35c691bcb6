: The time since the last event overflows both exponentials after 14 s.
NEURON { POINT_PROCESS aged NONSPECIFIC_CURRENT i }
STATE { size age }
INITIAL {
    size = 0
    age = 0
}
BREAKPOINT {
    SOLVE tick METHOD cnexp
    i = size*exp(age/20)/(1 + exp(age/10))*v
}
DERIVATIVE tick { age' = 1 }
NET_RECEIVE(weight) {
    size = weight
    age = 0
}
