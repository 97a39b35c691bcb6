"""The entries of a decor in an .acc file, as parts of a cell in a model file. What has no counterpart is refused."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from acc_scales import Cable, Location, Scales
from acc_syntax import Form

Json = dict[str, Any]

ZERO_CELSIUS = 273.15  # [K]
CABLE_KEYS = {
    "membrane-potential": "initial_mV",
    "temperature-kelvin": "temperature_degC",
    "axial-resistivity": "resistivity_ohm_cm",
    "membrane-capacitance": "capacitance_F_per_m2",
}
ION_KEYS = {
    "ion-internal-concentration": "internal_mM",
    "ion-external-concentration": "external_mM",
    "ion-reversal-potential": "reversal_mV",
    "ion-diffusivity": "diffusivity_m2_per_s",
}


def unrepresentable(form: Form) -> Exception:
    return form.refusal(f"the simulator cannot represent {form.brief()}")


def mechanism(form: Form) -> Json:
    if form.head != "mechanism":
        raise form.refusal(f"{form.brief()} is not a mechanism")
    name, *values = form.arguments(1)
    return {"mechanism": name.string(), "parameters": {k.string(): v.number() for k, v in map(Form.pair, values)}}


def stimulus(form: Form) -> Json:
    shape, frequency, phase = form.arguments(3, 3)
    if shape.head == "envelope-pulse":
        start, duration, current = (x.number() for x in shape.arguments(3, 3))
        envelope = [[start, current], [start + duration, current], [start + duration, 0]]
    elif shape.head == "envelope":
        envelope = [[x.number() for x in point.pair()] for point in shape.arguments()]
    else:
        raise unrepresentable(shape)
    return {"envelope": envelope, "frequency_kHz": frequency.number(), "phase_rad": phase.number()}


@dataclass
class DecorReader:
    cables_of: Callable[[Form], list[Cable]]
    locations_of: Callable[[Form], list[Location]]
    scales: Scales

    def text_of(self, entries: list[Form]) -> str:
        """A JSON list with each part on the line of its entry."""
        pieces, line = [], 1
        for entry in entries:
            pieces.append("\n" * (entry.line - line) + json.dumps(self.part(entry), allow_nan=False))
            line = entry.line
        return "[" + ",".join(pieces) + "]"

    def part(self, entry: Form) -> Json:
        if entry.head == "default":
            return self.setting(entry.arguments(1, 1)[0])
        if entry.head == "paint":
            return self.painting(*entry.arguments(2, 2))
        if entry.head == "place":
            return self.placement(*entry.arguments(2, 3)[:2])
        raise unrepresentable(entry)

    def setting(self, form: Form) -> Json:
        if form.head == "ion-reversal-potential-method":
            ion, method = form.arguments(2, 2)
            return {"ions": {ion.string(): {"reversal_method": mechanism(method)}}}
        if form.head in ION_KEYS:
            ion, *factors = form.arguments(2, 3)
            return {"ions": {ion.string(): {ION_KEYS[form.head]: self.product(*factors)}}}
        if form.head in CABLE_KEYS:
            offset = ZERO_CELSIUS if form.head == "temperature-kelvin" else 0
            return {CABLE_KEYS[form.head]: self.product(*form.arguments(1, 2)) - offset}
        raise unrepresentable(form)

    def product(self, value: Form, scale: Form | None = None) -> float:
        return value.number() * (self.scales.value(scale, None) if scale else 1)

    def painting(self, where: Form, what: Form) -> Json:
        cables = self.cables_of(where)
        if what.head in ("density", "voltage-process"):
            return {"paint": [{**mechanism(what.arguments(1, 1)[0]), "region": {"cables": cables}}]}
        if what.head != "scaled-mechanism":
            return {"properties": [{**self.setting(what), "region": {"cables": cables}}]}
        density, *scaled = what.arguments(1)
        use = mechanism(density.arguments(1, 1)[0])
        paintings = []
        for branch, start, end in cables:  # Arbor takes one value for each cable of the region, at its middle
            at = (branch, (start + end) / 2)
            scale = {name.string(): self.scales.value(factor, at) for name, factor in map(Form.pair, scaled)}
            paintings.append({**use, "scale": scale, "region": {"cables": [(branch, start, end)]}})
        return {"paint": paintings}

    def placement(self, where: Form, what: Form) -> Json:
        if what.head in ("synapse", "junction"):
            key, item = what.head + "s", mechanism(what.arguments(1, 1)[0])
        elif what.head == "threshold-detector":
            key, item = "detectors", {"threshold_mV": what.arguments(1, 1)[0].number()}
        elif what.head == "current-clamp":
            key, item = "stimuli", stimulus(what)
        else:
            raise unrepresentable(what)
        return {key: [{**item, "at": at} for at in self.locations_of(where)]}
