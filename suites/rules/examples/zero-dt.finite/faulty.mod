: The rate of change of cai is found by dividing by dt, which can be 0.
NEURON { SUFFIX faulty USEION ca READ cai USEION k READ ek WRITE ik }
ASSIGNED { last rise }
INITIAL { last = cai }
BREAKPOINT {
    rise = (cai - last)/dt
    last = cai
    ik = 0.001*(1 + rise*rise)*(v - ek)
}
