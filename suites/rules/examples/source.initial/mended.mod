: The FUNCTION has become a PROCEDURE, whose call modcc keeps.
NEURON { SUFFIX mended USEION k READ ek WRITE ik }
PARAMETER { celsius }
ASSIGNED { q }
INITIAL {
    scale(celsius)
}
BREAKPOINT { ik = 0.001*q*(v - ek) }
PROCEDURE scale(temp) { q = 1.5^((temp - 22)/10) }
