: The pool is copied to cai in BREAKPOINT, and Arbor resets cai later in the same step.
NEURON { SUFFIX faulty USEION ca READ ica WRITE cai }
STATE { c }
INITIAL { c = 0.0001 }
BREAKPOINT {
    SOLVE pool METHOD cnexp
    cai = c
}
DERIVATIVE pool { c' = -0.05*ica + (0.0001 - c)/30 }
