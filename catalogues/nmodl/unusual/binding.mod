: Amounts that happen to start with a sum of 1, which binding does not keep.
NEURON { SUFFIX binding NONSPECIFIC_CURRENT i }
STATE { ligand site complex product }
INITIAL {
    ligand = 0.05
    site = 0.1
    complex = 0.85
    product = 0
}
BREAKPOINT {
    SOLVE reactions METHOD sparse
    i = 0.0001*complex*(v + 60)
}
KINETIC reactions {
    COMPARTMENT 2 {product}
    ~ ligand + site <-> complex (4, 0.1)
    ~ complex <-> site (1.5, 0)
    ~ ligand <-> product (0.01, 0.01)
}
