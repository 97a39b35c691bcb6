"""The single-CV host against Arbor and NEURON, on generated protocols."""

import json
import sys

import numpy as np
import pytest
from helpers.toolchain import BUILD, ROOT, arbor_sources, build, run
from helpers.witness import assert_lint_free

PROTOCOLS = 24
OWN = ROOT / "catalogues" / "nmodl" / "hosted"

# Every kind, and each way in which a mechanism can touch an ion.
MECHANISMS = {
    "hh": "default",
    "exp2syn": "default",
    "expsyn_stdp": "default",
    "gj": "default",
    "nernst": "default",
    "v_limit": "default",
    "ou_input": "stochastic",
    "SK_E2": "bbp",
    "CaDynamics_E2": "bbp",
    "cleft": None,
    "spine": None,
    "uptake": None,
}


def samples_of(name):
    folder = MECHANISMS.get(name, "default")
    library = build(arbor_sources(folder) if folder else OWN)
    return json.loads(run(BUILD / "bin" / "protocol-samples", library, name, PROTOCOLS))


def traces_in_arbor(scripts):
    """Each script is run up to its verdict, all in one process."""
    runner = """
import json, sys
traces = []
for script in json.load(sys.stdin):
    exec(script[: script.index("at = np.argmin")], names := {})
    traces.append(names["trace"].tolist())
json.dump(traces, sys.stdout)
"""
    return json.loads(run(sys.executable, "-c", runner, input=json.dumps(scripts)))


def charged_steps(sample):
    """Where a script cannot read the membrane current, beside the charge that moves its clamp."""
    cells = {cell["cv"]: cell for cell in sample["protocol"]["instances"]}
    clamp = list(cells.values())[sample["measured"]]["clamp_mV"]
    return [round(time / sample["protocol"]["dt_ms"]) for time, _ in clamp if time > 0]


@pytest.mark.parametrize("name", MECHANISMS)
def test_the_host_gives_what_arbor_gives(name):
    probes = [(sample, *probe) for sample in samples_of(name) for probe in sample["probes"].items()]
    traces = traces_in_arbor([probe["script"] for *_, probe in probes])
    assert any(np.ptp(trace) > 0 for trace in traces)
    for (sample, quantity, probe), trace in zip(probes, traces, strict=True):
        unreadable = charged_steps(sample) if quantity == "vec_i" else []
        ours, arbors = np.delete(probe["host"], unreadable), np.delete(trace, unreadable)
        tolerance = 1e-7 * np.abs(arbors).max() + 1e-14
        np.testing.assert_allclose(ours, arbors, 0, tolerance, err_msg=f"{quantity}: {sample['protocol']}")


def test_the_scripts_pass_the_linter(tmp_path):
    for name in MECHANISMS:
        for number, sample in enumerate(samples_of(name)):
            (tmp_path / f"{name}{number}.py").write_text(sample["probes"]["v"]["script"])
    assert_lint_free(tmp_path)


@pytest.mark.parametrize(("name", "original", "state"), [("hh", "hh", "n"), ("expsyn", "ExpSyn", "g")])
def test_neuron_runs_the_same_protocols(name, original, state, tmp_path):
    """Both are of first order in dt, and differ in their methods."""
    trials, expected = [], []
    for sample in samples_of(name):
        cells = sample["protocol"]["instances"]
        own = [cell for cell in cells if cell["cv"] == sorted({c["cv"] for c in cells})[sample["measured"]]]
        if len(own) > 1 or (name == "hh" and own[0]["weight"] != 1):
            continue
        own[0]["parameters"] = ({"tau": 2} if name == "expsyn" else {}) | own[0]["parameters"]
        stretches = [[sample["protocol"]["dt_ms"], 1, True]] * (sample["steps"] - 1)
        outputs = [["v", "ion_value"], [state, "state"]]
        trials.append(sample["protocol"] | {"instances": own, "stretches": stretches, "outputs": outputs})
        expected.append([sample["probes"][quantity]["ideal"][1:] for quantity, _ in outputs])
    assert {bool(trial["instances"][0]["clamp_mV"]) for trial in trials} == {True, False}
    numbered = [[number, trial | {"uses_tables": False}] for number, trial in enumerate(trials)]
    request = {"name": original, "source": "", "libraries": [], "timeout": 60, "trials": numbered}
    (tmp_path / "request.json").write_text(json.dumps(request))
    run(sys.executable, ROOT / "harness" / "neuron" / "neuron_runner.py", "request.json", cwd=tmp_path)
    for number, traces in enumerate(expected):
        recorded = np.fromfile(tmp_path / f"recording-{number}").reshape(-1, 2).T
        for ours, neurons in zip(np.array(traces), recorded, strict=True):
            assert np.median(np.abs(ours - neurons)) <= 0.01 * np.ptp(ours) + 1e-9, trials[number]["instances"]
