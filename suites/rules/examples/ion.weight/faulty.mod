: Built with Arbor 0.7, what this point mechanism writes to cai is scaled by 1000/area.
NEURON {
    POINT_PROCESS faulty
    USEION ca WRITE cai
}
STATE { cai }
INITIAL { cai = 0.001 }
BREAKPOINT {
    SOLVE pool METHOD cnexp
}
DERIVATIVE pool { cai' = (0.0001 - cai)/30 }
