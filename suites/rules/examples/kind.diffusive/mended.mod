: The diffusive concentration is not listed under STATE, so only its change is added.
NEURON {
    SUFFIX mended
    USEION ca WRITE cad
}
INITIAL { cad = 0.0001 }
BREAKPOINT {
    SOLVE uptake METHOD cnexp
}
DERIVATIVE uptake { cad' = -cad/30 }
