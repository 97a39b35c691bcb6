: The pool declares that it writes cao but never does, so Arbor leaves cao at 0.
NEURON {
    SUFFIX faulty
    USEION ca READ ica WRITE cai, cao
}
STATE { cai }
INITIAL { cai = 0.0001 }
BREAKPOINT {
    SOLVE pool METHOD cnexp
}
DERIVATIVE pool { cai' = -0.05*ica + (0.0001 - cai)/30 }
