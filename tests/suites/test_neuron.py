"""Faithful ports agree with their NEURON originals, and slips are found and explained."""

import json
import re
import shutil
import sys
from pathlib import Path

import pytest
from helpers.neuron import PORTING, allen_originals, python_with_neuron_8, write_variant
from helpers.program import NMODL, check, document, findings, mechcheck, result_of
from helpers.toolchain import arbor_sources, build

ORIGINALS, PORTS = (Path(__file__).with_name("neuron") / name for name in ("originals", "ports"))
KA = PORTING / "ported" / "ka.mod"
SHELL_MAP = {"parameters": {"depth": {"original": "thickness", "scale": 1000}}}
ONLY = ("--only", "neuron", "--no-timing")

# The port, the slip, the rule that must fail, and what it must say.
SLIPS = {
    "half_activation": (KA, "+ 31)", "+ 30.7)", "response", r"shift in voltage.* \+0\.(29|3)\d* mV"),
    "rate": (KA, "speed/mtau(v)", "1.025*speed/mtau(v)", "response", r"time scale.* 0\.97\d* times"),
    "recovery": (KA, "htau = 140", "htau = 147", "response", "h differs most"),
    "conductance": (KA, "ik = gbar", "ik = 1.01*gbar", "response", r"constant factor.* 1\.01\d? times"),
    "changed_default": (KA, "q10 = 2.6", "q10 = 2.3", "defaults", "q10 is 2.3 in the port and 2.6"),
    "parenthesis": (KA, "((celsius - 28)/10)", "(celsius - 28)/10", "response", "depends on the temperature"),
    "no_calcium": (KA, "kd + cai", "kd + 0.00005", "response", "original depends on cai, and the port does not"),
    "fixed_reversal": (KA, "(v - ek)", "(v + 77)", "response", "original depends on ek, and the port does not"),
    "no_shift": (KA, "v - vshift + 67", "v + 67", "parameters", "depends on vshift"),
    "pump": (PORTS / "shell.mod", "c + 0.01)", "c + 0.0105)", "response", "^cai is"),
    "slow_return": (PORTS / "tiring.mod", "/recovery", "/recovery/1.05", "response", "event"),
    "slow_gate": (PORTS / "stepped.mod", "q)/9", "q)/9.3", "response", r"time scale.* 1\.03\d* times"),
}


@pytest.fixture(scope="module", autouse=True)
def neuron_8():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MECHCHECK_PYTHON", str(python_with_neuron_8()))
        yield


def configuration(folder, mappings):
    (folder / "config.json").write_text(json.dumps({"neuron": mappings}))
    return "--config", folder / "config.json"


def statuses(report, rule):
    return {m["name"]: result_of(report, m["name"], rule)["status"] for m in report["mechanisms"]}


@pytest.fixture(scope="module")
def slipped(tmp_path_factory, neuron_8):
    folder = tmp_path_factory.mktemp("slips")
    files = [write_variant(port, name, folder / "slips", old, new) for name, (port, old, new, *_) in SLIPS.items()]
    mappings = {name: {"original": port.stem} for name, (port, *_) in SLIPS.items()}
    mappings["pump"] |= SHELL_MAP
    originals = ("--neuron", ORIGINALS, "--neuron", PORTING / "original")
    return check(build(files), *originals, *configuration(folder, mappings), *ONLY)


@pytest.mark.parametrize("name", SLIPS)
def test_a_slip_is_one_finding_that_says_its_kind(slipped, name):
    *_, rule, words = SLIPS[name]
    assert {found: status for (owner, found), status in findings(slipped).items() if owner == name} == {
        f"neuron.{rule}": "fail"
    }
    assert re.search(words, result_of(slipped, name, f"neuron.{rule}")["message"])


@pytest.mark.parametrize("release", ["8.2", "9"])
def test_ports_that_look_different_agree(release, tmp_path, monkeypatch):
    if release == "9":
        monkeypatch.setenv("MECHCHECK_PYTHON", sys.executable)
    originals = shutil.copytree(ORIGINALS, tmp_path / "the originals")
    shutil.copy(PORTING / "original" / "ka.mod", originals)
    before = sorted(originals.iterdir())
    catalogue = build([KA, *sorted(PORTS.iterdir())])
    report = check(catalogue, "--neuron", originals, *configuration(tmp_path, {"shell": SHELL_MAP}), *ONLY)
    assert {result["status"] for m in report["mechanisms"] for result in m["results"]} == {"pass"}
    assert f"NEURON {release}" in result_of(report, "ka", "neuron.original")["message"]
    assert re.search(r"TABLE .* off by up to [\d.]+ %", result_of(report, "ka", "neuron.response")["message"])
    assert sorted(originals.iterdir()) == before


def test_a_bound_in_breakpoint_holds_a_pool_however_long_the_steps():
    drawn = document("inspect", build([PORTS / "sump.mod"]))["catalogues"][0]["mechanisms"][0]["characteristics"]
    assert {figure["name"]: figure["value"] for figure in drawn["figures"]}["resting_value"] == pytest.approx(2e-4)
    assert "Left alone, cai stays at 0.0002 mM." in drawn["notes"]


def test_the_page_overlays_both_sides(tmp_path):
    page = tmp_path / "report.html"
    done = mechcheck("check", build(PORTING / "slipped"), "--neuron", PORTING / "original", *ONLY, "--html", page)
    assert done.returncode == 1
    assert all(f">{label}<" in page.read_text() for label in ("port", "NEURON"))


def test_arbors_defaults_agree_with_the_built_in_mechanisms(tmp_path):
    built_in = ["hh", "pas", "expsyn", "exp2syn"]
    others = {source.stem: None for source in arbor_sources("default").glob("*.mod") if source.stem not in built_in}
    report = check(build(arbor_sources("default")), "--neuron", tmp_path, *configuration(tmp_path, others), *ONLY)
    compared = {name: status for name, status in statuses(report, "neuron.parameters").items() if status != "skip"}
    assert compared == dict.fromkeys(built_in, "pass")
    assert "no original" in result_of(report, "kamt", "neuron.response")["message"]
    # Arbor's synapses decay with 2 ms by default, and NEURON's with 0.1 or 10 ms.
    assert findings(report) == {(name, "neuron.defaults"): "fail" for name in ("expsyn", "exp2syn")}


@pytest.mark.parametrize(("version", "differing"), [("0.12.2", []), ("0.10.0", ["K_P", "K_T", "Kv2like"])])
def test_the_allen_catalogue_against_its_originals(version, differing):
    report = check(build(arbor_sources("allen"), version), "--neuron", allen_originals(), *ONLY)
    assert findings(report) == {(name, "neuron.response"): "fail" for name in differing}
    assert "skip" not in statuses(report, "neuron.response").values()


def test_an_original_that_cannot_be_used_is_named_and_stops_no_other(tmp_path):
    leak = "NEURON { SUFFIX %s NONSPECIFIC_CURRENT i }\nASSIGNED { v i }\nBREAKPOINT {\ni = 0\n%s\n}\n"
    faults = {
        "gated": ("i = = 1", "fail", "cannot compile .*gated.mod.* line 5"),
        "leak": ("VERBATIM\nif (t > 1) *(volatile int*)0 = 0;\nENDVERBATIM", "fail", "cannot run .*leak.mod"),
        "scheme": ("WHILE (t > 1) { i = i + 1 }", "fail", "scheme.mod.* did not return within 2 s"),
        "tonic": ("}\nNEURON { POINTER other", "warn", "POINTER, which Arbor cannot express"),
    }
    for name, (code, *_) in faults.items():
        (tmp_path / f"{name}.mod").write_text(leak % (name, code))
    ports = [NMODL / "portable" / "leak.mod", NMODL / "portable" / "gated.mod", NMODL / "portable" / "scheme.mod"]
    ports += [NMODL / "portable" / "tonic.mod", KA]
    report = check(build(ports), "--neuron", tmp_path, "--neuron", PORTING / "original", "--timeout", 2, *ONLY)
    for name, (_, status, words) in faults.items():
        result = result_of(report, name, "neuron.original")
        assert result["status"] == status
        assert re.search(words, result["message"])
    assert statuses(report, "neuron.response") == dict.fromkeys(faults, "skip") | {"ka": "pass"}


def test_neuron_may_lie_in_a_folder_with_a_space(tmp_path, monkeypatch):
    (tmp_path / "my tools").symlink_to(python_with_neuron_8().parents[1])
    monkeypatch.setenv("MECHCHECK_PYTHON", str(tmp_path / "my tools/bin/python"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    library = build(PORTING / "ported")
    for seed in (1, 2):  # the second run loads the cached library, after the link that it was built through is gone
        report = check(library, "--neuron", PORTING / "original", "--seed", seed, *ONLY)
        assert statuses(report, "neuron.response") == {"ka": "pass"}


def test_without_neuron_it_says_how_to_get_it(tmp_path):
    done = mechcheck("check", build(PORTING / "ported"), "--neuron", PORTING / "original", env={"PATH": str(tmp_path)})
    assert done.returncode == 2
    assert "pip install neuron" in done.stderr


@pytest.mark.parametrize(
    ("mapping", "words"),
    [
        ("kb", "no file in --neuron defines kb. Did you mean 'ka'?"),
        ({"parameters": {"gbar": "gbat"}}, "has no parameter 'gbat'. Did you mean 'gbar'?"),
        ({"parameters": {"gbar": {"scale": 0}}}, "cannot be 0"),
    ],
)
def test_a_mistake_in_the_map_is_refused(mapping, words, tmp_path):
    done = mechcheck(
        "check", build(PORTING / "ported"), "--neuron", PORTING / "original", *configuration(tmp_path, {"ka": mapping})
    )
    assert done.returncode == 2
    assert "config.json:1: " in done.stderr
    assert words in done.stderr


def test_a_port_that_was_not_compared_is_named_with_a_warning(tmp_path):
    folder = ORIGINALS.with_name("uncompared")
    words = (build(folder / "ports"), "--neuron", folder / "originals", "--no-timing", "--strict")
    assert findings(check(*words)) == {(name, "neuron.original"): "warn" for name in ("drip", "seep_arb")}
    done = mechcheck("check", *words)
    assert done.returncode == 1
    assert done.stdout.endswith("1 compared with its NEURON original (not drip and seep_arb).\n")
    mapped = check(*words, *configuration(tmp_path, {"drip": None, "seep_arb": "seep"}))
    assert findings(mapped) == {("seep_arb", "neuron.response"): "fail"}


def test_a_waived_difference_hides_no_dropped_parameter(tmp_path):
    write_variant(KA, "ka", tmp_path / "ports", "ik = gbar", "ik = 1.01*gbar")
    port = write_variant(tmp_path / "ports" / "ka.mod", "ka", tmp_path / "ports", "v - vshift + 67", "v + 67")
    waiver = {"rule": "neuron.response", "reason": "The port rounds a constant.", "max_difference": 0.02}
    (tmp_path / "config.json").write_text(json.dumps({"waivers": [waiver]}))
    report = check(build([port]), "--neuron", PORTING / "original", "--config", tmp_path / "config.json", *ONLY)
    assert findings(report) == {("ka", "neuron.parameters"): "fail"}
    assert "vshift" in result_of(report, "ka", "neuron.parameters")["message"]
