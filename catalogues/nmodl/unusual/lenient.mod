: Spellings that modcc accepts, and that generators of NMODL produce.
NEURON { SUFFIX lenient NONSPECIFIC_CURRENT i RANGE g, e, area }
CONSTANT {
    depth = 70
    floor = -depth
}
PARAMETER {
    g = 0.0002 (S/cm2)
    e = -depth (mV) <floor, depth>
    area = 400 : the mechanism's own up to Arbor 0.8, and then its CV's
}
ASSIGNED { AFTER }
STATE { m FROM -depth TO depth }
INITIAL {
    AFTER = 1 + 1/(1 + area)
    m = opening(v, )
}
BREAKPOINT {
    SOLVE gate METHOD cnexp
    i = g*m*(v - e)
}
DERIVATIVE gate(v) { m' = (opening(v, ) - m)/AFTER }
FUNCTION opening(u (mV), ) { opening = 1/(1 + exp((floor - u)/20)) }
