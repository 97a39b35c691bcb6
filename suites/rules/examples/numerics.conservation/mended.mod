: The scheme is a KINETIC block, in which each flux has both ends.
NEURON { SUFFIX mended USEION k READ ek WRITE ik }
STATE { shut open }
INITIAL { shut = 1  open = 0 }
BREAKPOINT {
    SOLVE gate METHOD sparse
    ik = 0.01*open*(v - ek)
}
KINETIC gate { ~ shut <-> open (exp(v/40), 0.54) }
