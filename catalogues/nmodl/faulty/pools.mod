: Correct, but in a linear scheme modcc divides a flux by the volume that it leaves, not the one that it enters.
NEURON { SUFFIX pools NONSPECIFIC_CURRENT i }
STATE { shell core }
INITIAL {
    shell = 3
    core = 0.5
}
BREAKPOINT {
    SOLVE exchange METHOD sparse
    i = 0.0001*shell*(v + 60)
}
KINETIC exchange {
    COMPARTMENT 4 {core}
    ~ shell <-> core (0.3, 0.3)
}
