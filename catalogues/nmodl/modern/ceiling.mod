: Keeps the voltage below a limit.
NEURON {
    VOLTAGE_PROCESS ceiling
    GLOBAL limit
}
PARAMETER { limit = -10 (mV) }
BREAKPOINT { v = min(v, limit) }
