: With cad under STATE, modcc adds the whole concentration in each step instead of its change.
NEURON {
    SUFFIX faulty
    USEION ca WRITE cad
}
STATE { cad }
INITIAL { cad = 0.0001 }
BREAKPOINT {
    SOLVE uptake METHOD cnexp
}
DERIVATIVE uptake { cad' = -cad/30 }
