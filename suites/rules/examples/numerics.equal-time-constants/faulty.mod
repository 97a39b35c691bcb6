: The normalisation divides by zero when the two time constants are equal.
NEURON { POINT_PROCESS faulty NONSPECIFIC_CURRENT i }
PARAMETER { tau1 = 0.5 (ms) tau2 = 5 (ms) }
ASSIGNED { rise }
STATE { a b }
INITIAL {
    a = 0
    b = 0
    rise = tau1
}
BREAKPOINT {
    SOLVE decay METHOD cnexp
    i = (b - a)*tau2/(tau2 - rise)*(v + 75)
}
DERIVATIVE decay { a' = -a/rise  b' = -b/tau2 }
NET_RECEIVE(weight) { a = a + weight  b = b + weight }
