: The event sets a STATE, from which BREAKPOINT assigns the current.
NEURON { POINT_PROCESS mended USEION ca WRITE ica }
STATE { influx }
INITIAL { influx = 0 }
BREAKPOINT {
    SOLVE decay METHOD cnexp
    ica = -influx
}
DERIVATIVE decay { influx' = -influx/5 }
NET_RECEIVE(weight) {
    influx = influx + weight
}
