: The current is assigned in NET_RECEIVE, where modcc adds it to ica but not to the membrane.
NEURON { POINT_PROCESS faulty USEION ca WRITE ica }
STATE { influx }
INITIAL { influx = 0 }
BREAKPOINT {
    SOLVE decay METHOD cnexp
}
DERIVATIVE decay { influx' = -influx/5 }
NET_RECEIVE(weight) {
    influx = influx + weight
    ica = -influx
}
