: A junction with the wrong sign, and a 0/0 where both ends are level.
NEURON { JUNCTION_PROCESS level_peer NONSPECIFIC_CURRENT i }
BREAKPOINT { i = 0.001*(v_peer - v)*(v - v_peer)/(10*(1 - exp(-(v - v_peer)/10))) }
