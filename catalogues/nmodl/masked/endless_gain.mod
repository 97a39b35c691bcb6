: One fault: its gain is infinite, so the first event makes both states infinite and the current NaN.
NEURON {
    POINT_PROCESS endless_gain
    NONSPECIFIC_CURRENT i
}

ASSIGNED { gain }

STATE { fast slow }

INITIAL {
    fast = 0
    slow = 0
    gain = 1/fast
}

BREAKPOINT {
    SOLVE states METHOD cnexp
    i = (slow - fast)*v
}

DERIVATIVE states {
    fast' = -fast
    slow' = -slow/5
}

NET_RECEIVE(weight) {
    fast = fast + weight*gain
    slow = slow + weight*gain
}
