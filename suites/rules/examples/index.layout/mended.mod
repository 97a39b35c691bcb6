: The pool is cai, which does not diffuse, and for which the SIMD code is right.
NEURON {
    SUFFIX mended
    USEION ca WRITE cai
}
STATE { cai }
INITIAL { cai = 0.0001 }
BREAKPOINT {
    SOLVE uptake METHOD cnexp
}
DERIVATIVE uptake { cai' = (0.0001 - cai)/30 }
