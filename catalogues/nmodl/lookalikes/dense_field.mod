: A constant-field leak so dense that the slope which modcc leaves out rivals the membrane's capacitance.
NEURON {
    SUFFIX dense_field
    USEION k READ ki, ko WRITE ik
    RANGE pbar
}
PARAMETER { pbar = 0.01 }
BREAKPOINT { ik = pbar*(ki*exprelr(-v/26) - ko*exprelr(v/26)) }
