: The diffusive concentration itself is integrated, without a copy.
NEURON {
    SUFFIX mended
    USEION ca WRITE cad
}
BREAKPOINT {
    SOLVE uptake METHOD cnexp
}
DERIVATIVE uptake { cad' = -cad/200 }
