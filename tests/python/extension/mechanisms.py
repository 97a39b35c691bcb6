"""One sound mechanism, and the mistakes that are easy to make in Python."""

import classes
import numpy as np

CONDUCTANCE = 0.5  # [kS/m²]
TAU = 2.0  # [ms]


class sound:
    def init_mechanism(self, pp):
        pp.x[:] = 0.5

    def advance_state(self, pp):
        steady = 1 / (1 + np.exp(-pp.v[pp.node_index] / 20))
        pp.x += (steady - pp.x) * -np.expm1(-pp.dt / TAU)

    def driving_force(self, pp):
        return pp.v[pp.node_index] - pp.ek[pp.index_k]

    def compute_currents(self, pp):
        g = pp.weight * CONDUCTANCE * pp.x
        pp.i[pp.node_index] += g * self.driving_force(pp)
        pp.g[pp.node_index] += g


class wrong_index(sound):
    def driving_force(self, pp):
        return pp.v[: len(pp.x)] - pp.ek[pp.index_k]


class assigns_current(sound):
    def compute_currents(self, pp):
        pp.i[pp.node_index] = 0
        super().compute_currents(pp)


class writes_v(sound):
    def init_mechanism(self, pp):
        super().init_mechanism(pp)
        pp.v[pp.node_index] = 10


class raises(sound):
    def advance_state(self, pp):
        raise ValueError("no rate for this voltage")


for mechanism in (sound, wrong_index, assigns_current, writes_v, raises):
    classes.add(mechanism)
