: A tiny floor under dt guards the division.
NEURON { SUFFIX mended USEION ca READ cai USEION k READ ek WRITE ik }
ASSIGNED { last rise }
INITIAL { last = cai }
BREAKPOINT {
    rise = (cai - last)/max(dt, 1e-9)
    last = cai
    ik = 0.001*(1 + rise*rise)*(v - ek)
}
