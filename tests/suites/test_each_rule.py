"""Each rule's own tests: its example, and its planted faults. `scripts/test RULE` runs those of one."""

import json
from pathlib import Path

import pytest
from helpers import toolchain
from helpers.program import EXAMPLES, FAULTY, LEGACY, QUICK, check, document, findings, mechcheck
from helpers.witness import HOLDS, SHOWS, exit_code
from triggers import TRIGGERS

RULES = sorted(folder.name for folder in EXAMPLES.iterdir())

# The mended file is of another kind, or no longer has the equations that the script took its number from.
CURED_BY_ANOTHER_MODEL = {"kind.assignment", "runtime.crash", "source.trajectory"}


def planted_faults():
    """{rule: [(catalogue, mechanism, status)]}, by the mechanisms' fingerprints."""
    faults = {}
    for library in (FAULTY, LEGACY):
        for m in document("inspect", library, "--no-curves", "--timeout", 2)["catalogues"][0]["mechanisms"]:
            rule, _, status = m["fingerprint"].partition(" ")
            if rule != "sound":
                faults.setdefault(rule, []).append((library, m["name"], status or "fail"))
    return faults


PLANTED = planted_faults()


def options_for(folder, scratch):
    words = (folder / "options").read_text().split() if (folder / "options").exists() else []
    if (folder / "release").exists():
        words += ["--modcc", toolchain.modcc((folder / "release").read_text().strip())]
    if (original := folder / "neuron" / "original.mod").exists():
        for name in ("faulty", "mended"):
            (scratch / f"{name}.mod").write_text(original.read_text().replace("original", name))
        words += ["--neuron", scratch]
    return words


@pytest.mark.parametrize("rule", RULES)
def test_the_faulty_file_breaks_its_rule_and_the_mended_one_none(rule, tmp_path):
    folder = EXAMPLES / rule
    options = (*options_for(folder, tmp_path), "--no-timing", "--strict", "--witness", tmp_path / "scripts")
    done = mechcheck("check", folder, *options, "--json", "-")
    report = json.loads(done.stdout)["catalogues"][0]
    found, built = findings(report), {m["name"] for m in report["mechanisms"]}
    assert ("faulty", rule) in found or (found == {("", rule): "fail"} and "faulty" not in built), done.stderr
    assert "mended" in built, done.stderr
    assert {broken for name, broken in found if name == "mended"} == set(), done.stderr
    results = [r for m in report["mechanisms"] for r in m["results"] if r["rule"] == rule]
    for script in (Path(r["witness"]) for r in results if r.get("witness")):
        (cured := tmp_path / "cured.py").write_text(script.read_text().replace('"faulty"', '"mended"'))
        assert exit_code(script) == SHOWS
        assert rule in CURED_BY_ANOTHER_MODEL or exit_code(cured) == HOLDS


@pytest.mark.parametrize("rule", PLANTED)
def test_a_rule_alone_catches_its_planted_faults(rule):
    for library, name, status in PLANTED[rule]:
        pattern = name.replace("\ufffd", "*")  # one name is not UTF-8
        assert findings(check(library, "--mechanism", pattern, "--only", rule, *QUICK)).get((name, rule)) == status


@pytest.mark.parametrize("rule", TRIGGERS)
def test_a_fault_outside_those_catalogues_triggers_its_rule(rule, tmp_path, monkeypatch):
    done = mechcheck("check", *TRIGGERS[rule](tmp_path, monkeypatch), "--only", rule, "--no-timing", "--json", "-")
    assert done.stdout, done.stderr
    report = json.loads(done.stdout)["catalogues"][0]
    assert {found for _, found in findings(report)} == {rule}


def test_every_rule_has_a_fault():
    assert {rule["id"] for rule in document("rules")["rules"]} == {*RULES, *PLANTED, *TRIGGERS}


def test_each_example_is_shown_with_its_rule():
    for rule in RULES:
        shown = mechcheck("rules", rule).stdout
        for file in (EXAMPLES / rule).rglob("*.mod"):
            assert "".join(f"    {line}\n" for line in file.read_text().splitlines()) in shown
