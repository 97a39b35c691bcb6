"""No fault hides behind another, behind a waiver or a selection, or behind a run that ended too soon."""

import json

import pytest
from helpers.fault_pairs import dangling_references, draw_pairs, hidden_faults
from helpers.program import NMODL, check, document, findings, mechcheck, result_of
from helpers.toolchain import arbor_sources, build
from helpers.witness import HOLDS, SHOWS, build_corrected, exit_code, witnessed

MASKED, SETTLED = NMODL / "masked", NMODL / "source" / "settled_branch.mod"


def shown(report):
    """[(rule, status, message)] of the one mechanism's failures and warnings."""
    (mechanism,) = report["mechanisms"]
    return [(r["rule"], r["status"], r["message"]) for r in mechanism["results"] if r["status"] in ("fail", "warn")]


def waiving(folder, rule, **more):
    (folder / "config.json").write_text(json.dumps({"waivers": [{"rule": rule, "reason": "Known."} | more]}))
    return "--config", folder / "config.json"


SOURCE = ("--source", MASKED)
RUNAWAY, REVERSED = ("dynamics.bounded", "fail", "n grows"), ("dynamics.passive", "fail", "away from its reversal")
UNDRIVEN = ("trajectory.free-cell", "fail", "In a free cell")

# The mechanism, the options, the rule that is waived, and all that must be shown.
CASES = [
    ("zero_default", (), None, [("numerics.finite", "fail", "finite once gbar is not 0")]),
    ("zero_rate", (), None, [("numerics.finite", "fail", "finite once least is not 0")]),
    ("late_surge", (), None, [("dynamics.bounded", "fail", "gain grows")]),
    ("endless_gain", (), None, [("numerics.finite", "fail", "vec_i")]),
    ("unset_divisor", (), None, [("numerics.unset-state", "fail", "size is used before being set")]),
    ("undriven", (), "numerics.singularity", [UNDRIVEN]),
    ("undriven", SOURCE, "source.zero-denominator", [UNDRIVEN]),
    ("unset_rev", SOURCE, "source.unset", [REVERSED]),
    ("breach", ("--skip", "ion.callback", "--skip", "ion.unused-write", "--skip", "company"), None, [RUNAWAY, REVERSED]),
    ("breach", ("--only", "dynamics"), None, [RUNAWAY, REVERSED]),
    ("late_nan", (), None, [("dynamics.bounded", "fail", "NaN after 2.77 s")]),
    ("rare_assigned", (), None, [("dynamics.bounded", "fail", "NaN after 2.94 s")]),
    ("rare_assigned", SOURCE, None, [("source.unset", "fail", "late is read")]),
    ("rare_two", (*SOURCE, "--only", "source"), None,
     [("source.unset", "fail", "tau is read"), ("source.unset", "warn", "bounded is read")]),
    ("two_pools", (), None, [("company.positive", "fail", "ki starts"), ("company.positive", "warn", "cai starts")]),
    ("sour_pool", (), None, [("dynamics.bounded", "fail", "course of x"), ("company.flux", "fail", "cai")]),
    ("spent", (), None, [("dynamics.bounded", "fail", "at 50 Hz, vec_i is NaN after 1 s")]),
    ("aged", (), None, [("dynamics.bounded", "fail", "NaN after 14.2 s")]),
    ("level_peer", ("--only", "dynamics.passive"), None, [("dynamics.passive", "fail", "cells apart")]),
    ("restless", (), None, [("dynamics.bounded", "warn", "neither settled nor begun to repeat")]),
    ("zero_default", ("--only", "dynamics.bounded"), None, [("dynamics.bounded", "fail", "mostly NaN")]),
    ("zero_default", ("--only", "index"), None, [("index.layout", "warn", "Nor could index.width")]),
]  # fmt: skip


@pytest.mark.parametrize(("name", "words", "waived", "expected"), CASES)
def test_a_masked_fault_is_shown(name, words, waived, expected, tmp_path):
    report = check(build(MASKED), "-m", name, "--no-timing", *words, *(waiving(tmp_path, waived) if waived else ()))
    assert [found[:2] for found in shown(report)] == [wanted[:2] for wanted in expected]
    assert all(wanted[2] in found[2] for found, wanted in zip(shown(report), expected, strict=True))
    assert list(dangling_references(report)) == []


def test_an_unset_input_does_not_explain_a_mistranslation_of_what_it_feeds():
    report = check(build([MASKED / "cold_bell.mod"], "0.10.0"), *SOURCE, "--only", "source", "--no-timing")
    assert {rule for rule, status, _ in shown(report) if status == "fail"} == {"source.unset", "source.derivatives"}


@pytest.mark.parametrize(
    ("catalogue", "name", "rules"),
    [("bbp", "K_Pst", {"source.derivatives"}), ("allen", "K_P", {"source.unset", "source.derivatives"})],
)
def test_a_runaway_that_only_the_binary_has_is_folded_under_its_mistranslation(catalogue, name, rules):
    source = arbor_sources(catalogue, "0.9.0") / f"{name}.mod"
    report = check(build([source], "0.9.0"), "--source", source, "--no-timing")
    assert {rule for rule, status, _ in shown(report) if status == "fail"} == rules
    assert "source.derivatives" in [
        r.get("cause") for r in report["mechanisms"][0]["results"] if r["rule"] == "dynamics.bounded"
    ]


def test_a_small_difference_from_the_source_does_not_explain_a_runaway(tmp_path):
    text = (MASKED / "breach.mod").read_text()
    (source := tmp_path / "breach.mod").write_text(text.replace("n/5", "n/5.05"))
    words = ("-m", "breach", "--source", source, "--no-timing", *waiving(tmp_path, "source"))
    report = check(build(MASKED), *words)
    assert result_of(report, "breach", "source.derivatives")["status"] == "waived"
    assert RUNAWAY[:2] in [found[:2] for found in shown(report)]


def test_pairs_of_independent_faults_hide_nothing(tmp_path):
    assert len(draw_pairs(1000, seed=1)) >= 300
    assert hidden_faults(draw_pairs(24, seed=7), tmp_path) == []


def test_a_runaway_that_is_held_is_no_symptom_of_the_fault_behind_it(tmp_path):
    pairs = draw_pairs(1000, seed=2)
    wanted = ["explicit__drift", "explicit__late_nan", "explicit__sinking_pool", "runaway__explicit"]
    assert hidden_faults({name: pairs[name] for name in wanted}, tmp_path) == []


@pytest.mark.parametrize("tau", ["4e4", "4e6"])
def test_a_nan_at_rest_fails_however_late(tau, tmp_path):
    (source := tmp_path / "late_nan.mod").write_text((MASKED / source.name).read_text().replace("4000", tau))
    assert findings(check(build([source]), "--no-timing")) == {("late_nan", "dynamics.bounded"): "fail"}


@pytest.mark.parametrize(
    ("name", "cure"), [("late_nan", ("x + 1", "x - 0.1")), ("spent", ("store - 0.02", "0.98*store"))]
)
def test_arbor_confirms_a_late_nan(name, cure, tmp_path):
    (result,) = witnessed(tmp_path, build(MASKED), "-m", name).values()
    corrected = build_corrected(tmp_path, {MASKED / f"{name}.mod": [cure]})
    assert findings(check(corrected, "--no-timing")) == {}
    assert (exit_code(result["witness"]), exit_code(result["witness"], corrected)) == (SHOWS, HOLDS)


def test_a_symptom_keeps_its_facts_and_goes_with_the_waiver_of_its_cause(tmp_path):
    words = (build(NMODL / "harmful"), "-m", "reversed_synapse", "--no-timing", "--strict")
    folded = result_of(check(*words), "reversed_synapse", "trajectory.free-cell")
    assert (folded["status"], folded["cause"], folded["folded_status"]) == ("skip", "dynamics.passive", "fail")
    assert folded["evidence"]["conditions"]["experiment"] == "free-cell"
    assert "It is gone with the sign of vec_i changed" in folded["message"]
    assert mechcheck("check", *words, *waiving(tmp_path, "dynamics.passive")).returncode == 0


def test_a_waiver_accepts_no_more_than_its_difference(tmp_path):
    source = NMODL / "portable" / "leak.mod"
    (edited := tmp_path / source.name).write_text(source.read_text().replace("i = ", "i = 1.01*"))
    words = (build([source]), "--source", edited, "--no-timing")
    assert result_of(check(*words), "leak", "source.currents")["difference"] == pytest.approx(0.01 / 1.01)
    for limit, code in [(0.02, 0), (0.005, 1)]:
        done = mechcheck("check", *words, "--strict", *waiving(tmp_path, "source.currents", max_difference=limit))
        assert (done.returncode, "accepts a difference of 0.005" in done.stdout) == (code, bool(code))


@pytest.mark.parametrize("rule", ["source.unset", "neuron", "trajectory.against", "linearity.state"])
def test_a_waiver_whose_rule_did_not_run_is_not_idle(rule, tmp_path):
    report = document("check", build([NMODL / "portable" / "leak.mod"]), "--no-timing", *waiving(tmp_path, rule))
    assert report["configuration_warnings"] == []


def test_the_last_line_says_what_was_covered(tmp_path):
    names = ["gated", "leak"]
    library = build([NMODL / "portable" / f"{name}.mod" for name in names])

    def last_line(*words):
        return mechcheck("check", library, "--no-timing", *words).stdout.splitlines()[-1]

    assert (
        last_line() == "PASSED: 0 failed, 0 warnings. 2 mechanisms checked, none compared with a source or an original."
    )
    assert last_line("--source", NMODL / "portable" / "leak.mod").endswith("1 compared with its source (not gated).")
    assert last_line("--only", "linearity").endswith(
        "0 mechanisms checked, none compared with a source or an original. Not checked: gated and leak."
    )
    assert "checked by 2 of the " in last_line("--only", "memory")


def test_unset_memory_gets_one_verdict_and_is_not_compared(tmp_path):
    library, record = build([SETTLED], simd=True), tmp_path / "record.json"
    runs = [shown(check(library, "--no-timing", "--jobs", jobs)) for jobs in (1, 2, 1, 2)]
    assert all(run == runs[0] for run in runs)
    assert [rule for rule, _, message in runs[0] if "memory that it has not set" in message] == ["runtime.repeatable"]
    assert mechcheck("record", library, "-o", record).returncode == 0
    for _ in range(3):
        done = mechcheck("compare", record, library, "--no-timing")
        assert (done.returncode, "cannot be compared" in done.stdout) == (0, True)


def test_unset_memory_is_found_on_a_branch_that_only_a_long_run_takes():
    report = check(build([MASKED / "rare_two.mod"], simd=True), "--no-timing")
    assert findings(report) == {("rare_two", "runtime.repeatable"): "fail"}
