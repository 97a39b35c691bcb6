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


def samples_of(name, *in_neuron):
    folder = MECHANISMS.get(name, "default")
    library = build(arbor_sources(folder) if folder else OWN)
    return json.loads(run(BUILD / "bin" / "protocol-samples", library, name, PROTOCOLS, *in_neuron))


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


@pytest.mark.parametrize(("name", "original"), [("hh", "hh"), ("expsyn", "ExpSyn"), ("cleft", "cleft")])
def test_neuron_runs_the_same_protocols(name, original, tmp_path):
    """The two differ by their methods, and at the sample in which a stimulus comes."""
    source = []
    if name == "cleft":
        (tmp_path / "cleft.mod").write_text((OWN / "cleft.mod").read_text() + "ASSIGNED { v i ik ek }\n")
        source = [tmp_path / "cleft.mod"]
    pairs = samples_of(name, original, *source)
    assert {bool(pair["protocol"]["instances"][0]["clamp_mV"]) for pair in pairs} == {True, False}
    for pair in pairs:
        assert not pair["failure"]
        for ours, neurons in zip(*(np.reshape(pair[side], (-1, 2)).T for side in ("host", "neuron")), strict=True):
            assert np.quantile(np.abs(ours - neurons), 0.95) <= 0.01 * np.ptp(ours) + 1e-9, pair["protocol"]
