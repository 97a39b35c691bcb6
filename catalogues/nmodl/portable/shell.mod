: Calcium in a shell under the membrane.
NEURON {
    SUFFIX shell
    USEION ca READ ica WRITE cai
    RANGE depth, tau
}
CONSTANT { faraday = 96485.3 }
PARAMETER {
    depth = 0.2 (um)
    tau = 30 (ms)
    floor = 0.00007 (mM)
}
STATE { cai (mM) }
INITIAL { cai = floor }
BREAKPOINT {
    SOLVE balance METHOD cnexp
}
DERIVATIVE balance { cai' = -5000*ica/(faraday*depth) + (floor - cai)/tau }
