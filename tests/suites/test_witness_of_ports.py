"""The script of a finding against NEURON holds NEURON's number: it exits with 1 on the slip, and with 0 on the port."""

import json
from pathlib import Path

import pytest
from helpers.neuron import PORTING, python_with_neuron_8, write_variant
from helpers.program import NMODL
from helpers.toolchain import build
from helpers.witness import HOLDS, SHOWS, exit_code, numbers_of, witnessed
from suites.test_neuron import KA, ORIGINALS, SHELL_MAP, SLIPS

OWN = Path(__file__).with_name("witness")
FOLDERS = [f"--neuron={folder}" for folder in (ORIGINALS, PORTING / "original", OWN / "originals")]

# Each comparison takes seconds, so of slips that lead to the same kind of script there is one.
KINDS = ["conductance", "changed_default", "no_shift", "pump", "slow_return", "slow_gate"]

# The port and its slip.
ALL_SLIPS = {name: SLIPS[name][:3] for name in KINDS} | {
    "scheme": (OWN / "ports/tri.mod", "2*down", "3*down"),
    "slow_binding": (OWN / "ports/bound.mod", "z)/6", "z)/7"),
    "hidden_recovery": (OWN / "ports/brief.mod", "htau = 12", "htau = 15"),
    "no_ion": (OWN / "ports/bound.mod", "USEION k READ ek WRITE ik", "NONSPECIFIC_CURRENT ik USEION k READ ek"),
    "when_warm": (KA, "- 28)/10)", "- 28)/10 + max(0, celsius - 30)/10)"),
    "outward_flux": (OWN / "ports/well.mod", "gain = 0 }", "gain = 100*gain }"),
    "not_finite": (KA, "htau = 24", "htau = 0*log(v - 100)"),
}


def variants(folder, names, has_slip):
    target = folder / ("slips" if has_slip else "faithful")
    return [
        write_variant(ALL_SLIPS[name][0], name, target, *(ALL_SLIPS[name][1:] if has_slip else ())) for name in names
    ]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("ports")


@pytest.fixture(scope="module")
def slipped(folder):
    return build(variants(folder, ALL_SLIPS, has_slip=True))


@pytest.fixture(scope="module")
def faithful(folder):
    return build(variants(folder, ALL_SLIPS, has_slip=False))


@pytest.fixture(scope="module")
def witness(folder, tmp_path_factory):
    mappings = {name: {"original": port.stem} for name, (port, *_) in ALL_SLIPS.items()}
    mappings["pump"] |= SHELL_MAP
    (folder / "config.json").write_text(json.dumps({"neuron": mappings}))
    options = (*FOLDERS, "--config", folder / "config.json", "--only", "neuron")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MECHCHECK_PYTHON", str(python_with_neuron_8()))
        yield lambda *words: witnessed(tmp_path_factory.mktemp("scripts"), *words, *options)


@pytest.fixture(scope="module")
def found(witness, slipped):
    return witness(slipped)


def scripts_of(found, mechanism):
    results = [result for (name, _), result in found.items() if name == mechanism]
    assert results
    assert [result["witness_note"] for result in results if not result["witness"]] == []
    return [Path(result["witness"]) for result in results]


@pytest.mark.parametrize("name", ALL_SLIPS)
def test_a_slip_shows_until_it_is_corrected(name, found, faithful):
    for script in scripts_of(found, name):
        assert (exit_code(script), exit_code(script, faithful)) == (SHOWS, HOLDS)
        assert "in NEURON" in script.read_text()
        assert len(script.read_text().splitlines()) <= 80


def test_the_oldest_release_can_step_the_voltage_and_a_concentration(witness, folder):
    release, names = "0.9.0", ["hidden_recovery", "slow_binding"]
    slips, ports = (build(variants(folder, names, has_slip), release) for has_slip in (True, False))
    found = witness(slips)
    for script in (script for name in names for script in scripts_of(found, name)):
        assert (exit_code(script, arbor=release), exit_code(script, ports, arbor=release)) == (SHOWS, HOLDS)


def test_the_number_is_that_of_the_original(found):
    port, original = numbers_of(found["conductance", "neuron.response"]["witness"])
    assert port / original == pytest.approx(1.01, abs=1e-3)


def test_the_source_does_not_change_the_claim(witness, folder, slipped, faithful):
    for script in scripts_of(witness(slipped, "--source", folder / "slips", "-m", "scheme"), "scheme"):
        assert "comes from NEURON" in script.read_text()
        assert (exit_code(script), exit_code(script, faithful)) == (SHOWS, HOLDS)


def test_an_original_that_does_not_run_gives_no_script_for_another_fault(tmp_path, monkeypatch):
    monkeypatch.setenv("MECHCHECK_PYTHON", str(python_with_neuron_8()))
    (tmp_path / "reversed_leak.mod").write_text("NEURON { SUFFIX reversed_leak }\nBREAKPOINT { = }\n")
    found = witnessed(tmp_path / "scripts", build(NMODL / "harmful"), "--neuron", tmp_path, "-m", "reversed_leak")
    result = found["reversed_leak", "neuron.original"]
    assert (result["witness"], "NEURON gave no number" in result["witness_note"]) == (None, True)
