: A non-linear scheme with a source.
NEURON {
    SUFFIX buffered
    USEION ca READ ica WRITE cai
    RANGE total
}
PARAMETER {
    total = 0.05 (mM)
    on = 90 (/mM/ms)
    off = 0.12 (/ms)
}
STATE { cai free bound }
INITIAL {
    cai = 0.0001
    bound = total*cai/(cai + off/on)
    free = total - bound
}
BREAKPOINT {
    SOLVE binding METHOD sparse
}
KINETIC binding {
    LOCAL influx
    influx = 0.00002 - 0.3*ica
    ~ cai + free <-> bound (on, off)
    ~ cai <-> (0.2, influx)
}
