: Its gain matters only once a slow tally has reached a level that no short run sees.
NEURON { SUFFIX dormant NONSPECIFIC_CURRENT i RANGE level, gain }
PARAMETER {
    level = 500
    gain = 0.0002 (S/cm2)
}
STATE { tally }
INITIAL { tally = 1 }
BREAKPOINT {
    SOLVE count METHOD cnexp
    i = (0.0001 + gain*step_right(tally - level))*(v + 70)
}
DERIVATIVE count { tally' = (1000 - tally)/5000 }
