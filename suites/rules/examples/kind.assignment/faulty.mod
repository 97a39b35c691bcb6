: SIMD code blends an assigned v with the old one, so a partly covered CV is not clamped.
NEURON {
    VOLTAGE_PROCESS faulty
}
PARAMETER { hold = -70 (mV) }
BREAKPOINT { v = hold }
