"""Runs one mechanism in NEURON, in a process of its own. The program holds a copy of this file.

The request is a JSON file. Each answer goes into a file of its own as soon as it is whole, so that a crash loses no more
than the trial that caused it. A trial is a protocol, written as in the evidence of a finding, with its steps
and outputs. reference_sim/single_cv/protocol.hpp says what it means.
"""

import json
import math
import re
import signal
import sys
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy

h: Any = __import__("neuron").h

FLUX_SOURCE = "mechcheck_flux"
SHORTEST_STRETCH = 5e-4  # [ms]
FOR_EVER = 1e30  # [ms]
TO_NEURON_CURRENT = 0.1  # [mA/cm²] in 1 A/m²
CLAMPING_CAPACITANCE = 1e22  # [µF/cm²], with which no current moves v

# A step costs microseconds, so the loops are not in Python.
STEPPERS = """
proc take_steps() { local k
    for k = 1, $1 fadvance()
}
proc take_ramp_steps() { local k
    for k = 1, $1 {
        $o4.gather($o2)
        $o2.add($o3)
        $o4.scatter($o2)
        fadvance()
    }
}
"""


def without_comments(text: str) -> str:
    return re.sub(
        r"(?s)\bCOMMENT\b.*?\bENDCOMMENT\b|\bVERBATIM\b.*?\bENDVERBATIM\b|(?:[:?]|\bTITLE\b)[^\n]*", " ", text
    )


def blocks(text: str, heading: str) -> str:
    """The text of all the blocks whose heading matches."""
    found = ""
    for start in re.finditer(rf"\b{heading}\s*{{", text):
        depth, end = 1, start.end()
        while depth and end < len(text):
            depth += {"{": 1, "}": -1}.get(text[end], 0)
            end += 1
        found += text[start.end() : end] + "\n"
    return found


def words_of(text: str) -> list[str]:
    return re.findall(r"[A-Za-z_]\w*", text)


def neuron_statements(text: str) -> dict[str, list[str]]:
    """The names after each keyword of the NEURON block."""
    keywords = [
        "SUFFIX",
        "POINT_PROCESS",
        "USEION",
        "READ",
        "WRITE",
        "VALENCE",
        "REPRESENTS",
        "NONSPECIFIC_CURRENT",
        "ELECTRODE_CURRENT",
        "RANGE",
        "GLOBAL",
        "THREADSAFE",
        "POINTER",
        "EXTERNAL",
    ]
    names: dict[str, list[str]] = {keyword: [] for keyword in keywords}
    current: list[str] = []
    for word in words_of(blocks(text, "NEURON")):
        if word in names:
            current = names[word]
        else:
            current.append(word)
    return names


def keeps_dt_from_start(text: str) -> bool:
    """Whether INITIAL, or a routine that nothing else calls, uses dt."""
    initial = words_of(blocks(text, "INITIAL"))
    everywhere = words_of(text)
    own = [name for name in set(initial) if everywhere.count(name) == initial.count(name) + 1]
    return "dt" in initial or any("dt" in words_of(blocks(text, rf"PROCEDURE\s+{name}\s*\([^{{]*")) for name in own)


def last_named(mechanisms: Any, index: int) -> str:
    name = h.ref("")
    mechanisms.select(index)
    mechanisms.selected(name)
    return str(name[0])


class Mechanism:
    def __init__(self, name: str, source: str) -> None:
        self.name = name
        for kind in (0, 1):
            known = h.MechanismType(kind)
            if any(last_named(known, index) == name for index in range(int(known.count()))):
                self.is_point = kind == 1
                known.select(name)
                self.text = without_comments(source or known.code())
                break
        else:
            raise RuntimeError(f"NEURON has no mechanism {name}")
        self.declared = neuron_statements(self.text)
        self.has_tables = hasattr(h, f"usetable_{name}")
        self.range_parameters = self.scalars(1)
        self.parameters = self.read_defaults()

    def scalars(self, variable_type: int) -> list[str]:
        standard, name = h.MechanismStandard(self.name, variable_type), h.ref("")
        names = [name[0] for index in range(int(standard.count())) if standard.name(name, index) == 1]
        return names if self.is_point and variable_type > 0 else [n.removesuffix(f"_{self.name}") for n in names]

    def full_name(self, variable: str) -> str:
        return variable if self.is_point else f"{variable}_{self.name}"

    def read_defaults(self) -> dict[str, float]:
        standard = h.MechanismStandard(self.name, 1)
        defaults = {name: standard.get(self.full_name(name)) for name in self.range_parameters}
        # NEURON does not tell a GLOBAL that is a PARAMETER from one that is ASSIGNED.
        for name in words_of(re.sub(r"\([^)]*\)", " ", blocks(self.text, "PARAMETER"))):
            value = (
                getattr(h, f"{name}_{self.name}", None) if name not in defaults and name in self.scalars(-1) else None
            )
            if isinstance(value, float):
                defaults[name] = value
        return defaults

    def describe(self) -> dict[str, Any]:
        words = set(words_of(self.text))
        return {
            "version": h.nrnversion(0),
            "is_point": self.is_point,
            "receives_events": "NET_RECEIVE" in words,
            "has_tables": self.has_tables and "TABLE" in words,
            "has_nonspecific_current": bool(self.declared["NONSPECIFIC_CURRENT"] + self.declared["ELECTRODE_CURRENT"]),
            "uses_geometry": bool(words & {"diam", "area"}),
            "needs_even_steps": keeps_dt_from_start(self.text) or bool(re.search(r"METHOD\s+(euler|runge)", self.text)),
            "ions": self.declared["USEION"],
            "reads": self.declared["READ"],
            "writes": self.declared["WRITE"],
            "parameters": list(self.parameters.items()),
            "states": self.scalars(3),
        }


class Patch:
    """One cell of a protocol, with the mechanism on it."""

    def __init__(self, mechanism: Mechanism, cell: dict[str, Any], values: dict[str, float]) -> None:
        if cell["spikes_ms"] or any(ion["added_mM"] for ion in cell["ions"]):
            raise RuntimeError("NEURON has no counterpart of spikes that reach a mechanism, or of diffusing ions")
        self.mechanism = mechanism
        self.cell = cell
        self.section = h.Section()
        self.section.diam = cell["diameter_um"]
        self.section.L = cell["area_um2"] / math.pi / cell["diameter_um"]
        self.section.cm = CLAMPING_CAPACITANCE if cell["clamp_mV"] else 1
        self.segment = self.section(0.5)
        if mechanism.is_point:
            self.holder = getattr(h, mechanism.name)(self.segment)
        else:
            self.section.insert(mechanism.name)
            self.holder = self.segment
        self.connection: Any = h.NetCon(None, self.holder) if cell["events"] else None
        self.instruments: list[Any] = []  # NEURON drops a point process that nothing refers to
        self.fluxes: list[str] = []
        self.add_conductance(cell["leak_S_cm2"], cell.get("leak_reversal_mV", cell["initial_voltage_mV"]))
        for ion in cell["ions"]:
            self.add_carrier(ion)
        for name in mechanism.declared["USEION"]:
            # As in Arbor, concentrations start from what they are set to, and a reversal potential follows on request.
            is_written = {f"{name}i", f"{name}o"} & set(mechanism.declared["WRITE"])
            follows = int(any(ion["name"] == name and "nernst" in ion for ion in cell["ions"]))
            h.ion_style(f"{name}_ion", 3 if is_written else 1, 1 + follows, 0, follows, 0, sec=self.section)
        for name, value in (self.ion_values() | values).items():
            if name in values and name in mechanism.range_parameters:
                setattr(self.holder, mechanism.full_name(name), value)
            elif not (name in values and name in mechanism.parameters) and hasattr(self.segment, name):
                setattr(self.segment, name, value)
        self.segment.v = cell["initial_voltage_mV"]
        self.electrode: Any = h.IClamp(self.segment) if cell["injected_nA"] else None
        if self.electrode:
            self.electrode.dur = FOR_EVER

    def ion_values(self) -> dict[str, float]:
        forms = {"{}i": "internal_mM", "{}o": "external_mM", "e{}": "reversal_mV"}
        return {form.format(ion["name"]): ion[key] for ion in self.cell["ions"] for form, key in forms.items()}

    def add_conductance(self, density: float, reversal: float) -> None:
        """In S/cm² and mV. It is a clamp behind a resistance, since the mechanism may itself be called pas."""
        if density:
            clamp = h.SEClamp(self.segment)
            clamp.rs, clamp.amp1, clamp.dur1 = 100 / (density * self.cell["area_um2"]), reversal, FOR_EVER
            self.instruments.append(clamp)

    def add_carrier(self, ion: dict[str, Any]) -> None:
        """What else carries the ion. Only a mechanism that reads the current can tell that from a plain conductance."""
        name = ion["name"]
        if f"i{name}" not in self.mechanism.declared["READ"]:
            if (
                ion["feeder_S_cm2"]
                and "nernst" in ion
                and {f"{name}i", f"{name}o"} & set(self.mechanism.declared["WRITE"])
            ):
                raise RuntimeError(f"no channel can follow the Nernst potential of a pool that does not read i{name}")
            nernst = h.nernst(ion["internal_mM"], ion["external_mM"], ion["valence"])
            self.add_conductance(ion["feeder_S_cm2"], nernst if "nernst" in ion else ion["reversal_mV"])
        elif ion["feeder_S_cm2"] or ion["current_A_m2"] or "current_steps_A_m2" in ion:
            self.section.insert(f"{FLUX_SOURCE}_{name}")
            self.fluxes.append(f"i{name}")
            setattr(self.segment, f"g_{FLUX_SOURCE}_{name}", ion["feeder_S_cm2"])
            self.shared(f"i{name}")[0] = TO_NEURON_CURRENT * ion["current_A_m2"]

    def levels(self) -> Iterator[tuple[float, Any, float]]:
        """When which variable takes which value, apart from the clamp."""
        for time, current in self.cell["injected_nA"]:
            yield time, self.electrode._ref_amp, current
        forms = [("{}i", "internal_steps_mM", 1), ("{}o", "external_steps_mM", 1)]
        for ion in self.cell["ions"]:
            fluxes = [("i{}", "current_steps_A_m2", TO_NEURON_CURRENT)] if f"i{ion['name']}" in self.fluxes else []
            for form, key, unit in forms + fluxes:
                if (pointer := self.shared(form.format(ion["name"]))) is not None:
                    yield from ((time, pointer, unit * value) for time, value in ion.get(key, []))

    def own(self, variable: str) -> Any:
        return getattr(self.holder, f"_ref_{self.mechanism.full_name(variable)}")

    def shared(self, variable: str) -> Any:
        """v or an ion's variable; for a flux, the parameter of its source. None if the mechanism lacks that ion."""
        if variable in self.fluxes:
            return getattr(self.segment, f"_ref_flux_{FLUX_SOURCE}_{variable[1:]}")
        return getattr(self.segment, f"_ref_{variable}") if hasattr(self.segment, variable) else None

    def ion_current(self, name: str) -> list[tuple[Any, float]]:
        if name not in self.mechanism.declared["WRITE"]:
            return []
        return [(getattr(self.segment, f"_ref_{name}"), 1.0)] + (
            [(getattr(self.segment, f"_ref_carried_{FLUX_SOURCE}_{name[1:]}"), -1.0)] if name in self.fluxes else []
        )

    def terms(self, name: str, role: str) -> list[tuple[Any, float]]:
        """The variables that make up an output, with their signs."""
        declared = self.mechanism.declared
        if role == "current":
            return self.ion_current(name)
        if role == "nonspecific":
            carried = [term for ion in declared["USEION"] for term in self.ion_current(f"i{ion}")]
            leaks = [(self.own(current), 1.0) for current in declared["NONSPECIFIC_CURRENT"]]
            return carried + leaks + [(self.own(current), -1.0) for current in declared["ELECTRODE_CURRENT"]]
        pointer = self.own(name) if role == "state" else self.shared(name)
        return [] if pointer is None else [(pointer, 1.0)]


def pointer_vector(pointers: list[Any]) -> Any:
    vector = h.PtrVector(max(len(pointers), 1))
    for index, pointer in enumerate(pointers):
        if pointer is not None:
            vector.pset(index, pointer)
    return vector


def without_tiny_steps(stretches: list[Any]) -> Iterator[tuple[float, int, bool]]:
    """Only Arbor's cnexp needs those, and in them rounding keeps derivimplicit from converging."""
    skipped = 0.0
    for step, count, is_sampled in stretches:
        if step * count < SHORTEST_STRETCH and not is_sampled:
            skipped += step * count
        else:
            yield step + skipped / max(count, 1), count, is_sampled
            skipped = 0.0


class Run:
    def __init__(self, mechanism: Mechanism, trial: dict[str, Any], timeout: float) -> None:
        self.trial = trial
        self.timeout = timeout
        cells = trial["instances"]
        if len({cell["cv"] for cell in cells}) < len(cells) or len({cell["temperature_degC"] for cell in cells}) > 1:
            raise RuntimeError("NEURON is given one instance on each cell, and all at one temperature")
        h.celsius = cells[0]["temperature_degC"]
        for name, value in (mechanism.parameters | trial["globals"] | cells[0]["parameters"]).items():
            if name in mechanism.parameters and name not in mechanism.range_parameters:
                setattr(h, f"{name}_{mechanism.name}", value)
        if mechanism.has_tables:
            setattr(h, f"usetable_{mechanism.name}", int(trial["uses_tables"]))
        self.patches = [Patch(mechanism, cell, trial["globals"] | cell["parameters"]) for cell in cells]
        self.stretches = list(without_tiny_steps(trial["stretches"]))
        self.time = 0.0  # [ms]
        self.slopes = numpy.zeros(len(cells))  # [mV/ms] of the clamps

    def start(self) -> None:
        h.dt = self.stretches[0][0]
        signal.setitimer(signal.ITIMER_REAL, self.timeout)
        h.finitialize()
        # Only now, since initialisation may move NEURON's data.
        self.voltages = pointer_vector([patch.shared("v") for patch in self.patches])
        self.terms = [patch.terms(name, role) for name, role in self.trial["outputs"] for patch in self.patches]
        self.probes = pointer_vector([pointer for terms in self.terms for pointer, _ in terms])
        self.probed = h.Vector(int(self.probes.size()))
        self.stimuli = deque(sorted(self.list_stimuli(), key=lambda stimulus: stimulus[0]))

    def list_stimuli(self) -> Iterator[tuple[float, Callable[[], None]]]:
        for index, patch in enumerate(self.patches):
            for time, voltage, *ramp in patch.cell["clamp_mV"]:
                yield time, partial(self.clamp, index, voltage, *ramp)
                if ramp:
                    yield time + ramp[0], partial(self.clamp, index, voltage)
            for time, pointer, value in patch.levels():
                yield time, partial(pointer.__setitem__, 0, value)
            for time, weight in patch.cell["events"]:
                yield time, partial(self.deliver, patch, weight)

    def clamp(self, index: int, voltage: float, ramp: float = 0) -> None:
        segment = self.patches[index].segment
        self.slopes[index] = (voltage - segment.v) / ramp if ramp else 0
        if not ramp:
            segment.v = voltage

    @staticmethod
    def deliver(patch: Patch, weight: float) -> None:
        patch.connection.weight[0] = weight
        patch.connection.event(h.t)

    def take_steps(self, dt: float, count: int) -> None:
        """A stimulus takes effect in the step that starts nearest to its time."""
        h.dt = dt
        while count:
            while self.stimuli and self.stimuli[0][0] <= self.time + dt / 2:
                self.stimuli.popleft()[1]()
            until_next = math.ceil((self.stimuli[0][0] - self.time) / dt - 0.5) if self.stimuli else count
            steps = min(count, max(until_next, 1))
            if self.slopes.any():
                h.take_ramp_steps(steps, h.Vector(len(self.patches)), h.Vector(self.slopes * dt), self.voltages)
            else:
                h.take_steps(steps)
            self.time += steps * dt
            count -= steps

    def record(self) -> bytes:
        self.start()
        samples, probed = [], self.probed.as_numpy()
        for dt, count, is_sampled in self.stretches:
            signal.setitimer(signal.ITIMER_REAL, self.timeout)
            self.take_steps(dt, count)
            if is_sampled:
                h.fcurrent()
                self.probes.gather(self.probed)
                samples.append(probed.copy())
        signal.setitimer(signal.ITIMER_REAL, 0)
        columns = iter(numpy.array(samples).T)
        wanted = [(name, patch) for name, _ in self.trial["outputs"] for patch in self.patches]
        values = numpy.zeros((len(samples), len(wanted)))
        for index, ((name, patch), terms) in enumerate(zip(wanted, self.terms, strict=True)):
            untouched = 0 if terms else patch.ion_values().get(name, 0)
            values[:, index] = untouched + sum(sign * next(columns) for _, sign in terms)
        return values.tobytes()


def answer(path: str, contents: bytes) -> None:
    Path(f"{path}.part").write_bytes(contents)
    Path(f"{path}.part").rename(path)


def main() -> None:
    request = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    numpy.seterr(all="ignore")
    for library in request["libraries"]:
        if not h.nrn_load_dll(library):
            raise RuntimeError("its library does not load")
    h(STEPPERS)
    mechanism = Mechanism(request["name"], request["source"])
    if not request["trials"]:
        answer("description", json.dumps(mechanism.describe()).encode())
    for number, trial in request["trials"]:
        answer(f"recording-{number}", Run(mechanism, trial, request["timeout"]).record())


if __name__ == "__main__":
    main()
