: Potassium gathers outside the membrane, beside a current that follows its Nernst potential.
NEURON { SUFFIX cleft USEION k READ ik, ek WRITE ko NONSPECIFIC_CURRENT i RANGE tau }
PARAMETER { tau = 3 (ms) diam }
STATE { ko }
INITIAL { ko = 3 }
BREAKPOINT {
    SOLVE gather METHOD cnexp
    i = 1e-5*(v - ek)
}
DERIVATIVE gather { ko' = 40*ik/diam + (2.5 - ko)/tau }
