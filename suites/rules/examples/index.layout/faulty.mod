: The SIMD code of Arbor 0.12 updates a diffusive concentration wrongly on partly covered CVs.
NEURON {
    SUFFIX faulty
    USEION ca WRITE cad
}
BREAKPOINT {
    SOLVE uptake METHOD cnexp
}
DERIVATIVE uptake { cad' = (0.0001 - cad)/30 }
