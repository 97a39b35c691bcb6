"""The values of Arbor's inhomogeneous expressions, which its Python module cannot evaluate."""

from __future__ import annotations

import functools
import math
import operator
from collections.abc import Callable
from typing import Any

from acc_syntax import Form, blamed_on

Location = tuple[int, float]
Cable = tuple[int, float, float]

FOLDS = {"add": operator.add, "sub": operator.sub, "mul": operator.mul, "div": operator.truediv}
FUNCTIONS: dict[str, Callable[[float], float]] = {
    "scalar": float,
    "exp": math.exp,
    "log": math.log,
    "step": lambda x: 0.5 if x == 0 else float(x > 0),
    "step_left": lambda x: float(x > 0),
    "step_right": lambda x: float(x >= 0),
}
DIRECTIONS = {"distance": (True, True), "distal-distance": (True, False), "proximal-distance": (False, True)}


def length_of(segment: Any) -> float:
    x, y, z = (getattr(segment.dist, axis) - getattr(segment.prox, axis) for axis in "xyz")
    return math.sqrt(x * x + y * y + z * z)


class Scales:
    """`extent_of` resolves a region, or a locset as cables without length."""

    def __init__(self, morphology: Any, named: dict[str, Form], extent_of: Callable[[Form], list[Cable]]) -> None:
        self.morphology, self.named, self.extent_of = morphology, named, extent_of
        self.lengths: list[float] = []  # [µm] by branch, like the next
        self.starts: list[float] = []
        self.parents: list[int] = []
        for branch in range(morphology.num_branches):
            parent = morphology.branch_parent(branch)
            self.parents.append(parent if parent < branch else -1)
            self.starts.append(self.depth((self.parents[-1], 1)))
            self.lengths.append(sum(map(length_of, morphology.branch_segments(branch))))

    def value(self, form: Form, at: Location | None, names: tuple[str, ...] = ()) -> float:
        """Without a location the expression must be the same everywhere."""
        if not form.items:
            return form.number()
        if form.head == "pi":
            return math.pi
        if form.head == "iexpr":
            name = form.arguments(1, 1)[0].string()
            if name in names or name not in self.named:
                raise form.refusal(f'the iexpr "{name}" is {"circular" if name in names else "not defined"}')
            return self.value(self.named[name], at, (*names, name))
        with blamed_on(form.place):
            if form.head in FOLDS:
                return float(functools.reduce(FOLDS[form.head], (self.value(x, at, names) for x in form.arguments(2))))
            if form.head in FUNCTIONS:
                return FUNCTIONS[form.head](self.value(form.arguments(1, 1)[0], at, names))
        if at is None:
            raise form.refusal(
                f"the simulator cannot represent a cable property or ion setting that is scaled by {form.brief()}; "
                "paint constant values on regions"
            )
        return self.geometric_value(form, at)

    def geometric_value(self, form: Form, at: Location) -> float:
        if form.head in ("radius", "diameter"):
            factor = math.prod(x.number() for x in form.arguments(0, 1))
            return factor * self.radius(at) * (2 if form.head == "diameter" else 1)
        if form.head in DIRECTIONS:
            *factors, target = form.arguments(1, 2)
            return math.prod(x.number() for x in factors) * (self.distance(target, at, *DIRECTIONS[form.head]) or 0)
        if form.head != "interpolation":
            raise form.refusal(f"the simulator cannot represent the expression {form.brief()}")
        near_value, near, far_value, far = form.arguments(4, 4)
        behind, ahead = self.distance(near, at, True, False), self.distance(far, at, False, True)
        if behind is None or ahead is None:
            return 0
        share = behind / (behind + ahead) if behind + ahead else 0.5
        return near_value.number() * (1 - share) + far_value.number() * share

    def radius(self, at: Location) -> float:
        remaining = at[1] * self.lengths[at[0]]
        for segment in self.morphology.branch_segments(at[0]):
            if remaining < (length := length_of(segment)):
                return float(segment.prox.radius + (segment.dist.radius - segment.prox.radius) * remaining / length)
            remaining -= length
        return float(segment.dist.radius)

    def depth(self, at: Location) -> float:
        return 0 if at[0] < 0 else self.starts[at[0]] + at[1] * self.lengths[at[0]]

    def meeting_point(self, a: Location, b: Location) -> Location:
        """Where the paths from both to the root join."""
        while a[0] != b[0]:
            a, b = (self.parents[max(a, b)[0]], 1), min(a, b)
        return min(a, b)

    def distance(self, target: Form, at: Location, may_be_behind: bool, may_be_ahead: bool) -> float | None:
        """To the nearest part of the target; None from inside it, or if it does not lie that way."""
        found = []
        for branch, start, end in self.extent_of(target):
            if branch == at[0] and start < at[1] < end:
                return None
            for point, counts in (((branch, end), may_be_behind), ((branch, start), may_be_ahead)):
                joint = self.meeting_point(point, at)
                if may_be_behind != may_be_ahead:
                    counts = counts and self.depth(joint) == self.depth(point if may_be_behind else at)
                if counts:
                    found.append(self.depth(point) + self.depth(at) - 2 * self.depth(joint))
        return min(found, default=None)
