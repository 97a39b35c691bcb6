: A private copy is written back to cad, which wipes out what other mechanisms have added.
NEURON {
    SUFFIX faulty
    USEION ca WRITE cad
}
STATE { c }
INITIAL { c = cad }
BREAKPOINT {
    SOLVE uptake METHOD cnexp
    cad = c
}
DERIVATIVE uptake { c' = -c/200 }
