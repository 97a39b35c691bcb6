: modcc leaves out the call of a FUNCTION as a statement, so INITIAL does not set the factor q.
NEURON { SUFFIX faulty USEION k READ ek WRITE ik }
PARAMETER { celsius }
ASSIGNED { q }
INITIAL {
    scale(celsius)
}
BREAKPOINT { ik = 0.001*q*(v - ek) }
FUNCTION scale(temp) { q = 1.5^((temp - 22)/10) }
