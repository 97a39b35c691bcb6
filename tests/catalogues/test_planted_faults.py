"""Each mechanism in catalogues/faulty names, in its fingerprint, the rule that must catch it."""

import json
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
from helpers.fault_pairs import dangling_references
from helpers.program import FAULTY, LEGACY, PROGRAM, QUICK, check, document, findings, result_of


@pytest.fixture(scope="module")
def reports():
    return document("check", FAULTY, LEGACY, *QUICK, "--jobs", 3)["catalogues"]


@pytest.fixture(scope="module")
def mechanisms(reports):
    return [m for report in reports for m in report["mechanisms"]]


def raised_by(mechanism):
    return {r["rule"]: r["status"] for r in mechanism["results"] if r["status"] in ("fail", "warn")}


def intended(mechanism):
    rule, _, status = mechanism["fingerprint"].partition(" ")
    return rule, status or "fail"


def test_each_fault_is_caught_by_its_rule(mechanisms):
    faulty = [m for m in mechanisms if m["fingerprint"] != "sound"]
    assert len(faulty) > 80
    assert {m["name"]: raised_by(m) for m in faulty if intended(m) not in raised_by(m).items()} == {}


def test_one_cause_is_one_finding(mechanisms):
    # These two break two contracts at once.
    several = {m["name"] for m in mechanisms if list(raised_by(m).values()).count("fail") > 1}
    assert several == {"reversal_without_flag", "reads_ion_by_cv"}


def test_what_is_only_risky_does_not_fail(mechanisms):
    risky = [m for m in mechanisms if intended(m)[1] == "warn"]
    assert {status for m in risky for status in raised_by(m).values()} == {"warn"}


def test_sound_mechanisms_raise_nothing(mechanisms):
    sound = [m for m in mechanisms if m["fingerprint"] == "sound"]
    assert len({m["kind"] for m in sound}) == 5
    assert {m["name"]: raised_by(m) for m in sound if raised_by(m)} == {}
    assert all(any(r["status"] == "pass" for r in m["results"]) for m in sound)


@pytest.mark.parametrize(
    ("mechanism", "rule", "words"),
    [
        ("segfaults", "runtime.crash", "advance_state wrote through a null pointer"),
        ("aborts", "runtime.crash", "compute_currents aborted"),
        ("aborts", "runtime.crash", "giving up"),
        ("exits", "runtime.crash", "write_ions called exit(0)"),
        ("throws", "runtime.crash", "apply_events threw an exception: no events, please"),
        ("traps", "runtime.crash", "init_mechanism executed"),
        ("hangs", "runtime.hang", "advance_state did not return"),
        ("devours_memory", "runtime.allocation", "write_ions kept allocating"),
        ("one_too_far", "memory.bounds", "advance_state read state n[12]"),
        ("reads_before_start", "memory.bounds", "write_ions read parameter gbar[-1]"),
        ("writes_parameter", "memory.read-only", "write_ions wrote parameter gbar[0]"),
        ("zero_over_zero", "numerics.singularity", "at exactly v = "),
    ],
)
def test_a_finding_names_the_callback_and_the_cause(reports, mechanism, rule, words):
    assert words in result_of(reports[0], mechanism, rule)["message"]


def test_a_hang_is_one_finding_and_the_rest_is_skipped(reports):
    assert [rule for name, rule in findings(reports[0]) if name == "hangs"] == ["runtime.hang"]
    assert result_of(reports[0], "hangs", "trajectory.clamp")["status"] == "skip"


def test_every_reference_leads_to_a_finding(reports):
    assert [problem for report in reports for problem in dangling_references(report)] == []


def test_every_skip_says_why(mechanisms):
    assert all(r["message"] for m in mechanisms for r in m["results"] if r["status"] == "skip")


def test_every_reproduce_command_reproduces(reports):
    environment = {**os.environ, "PATH": f"{PROGRAM.parent}{os.pathsep}{os.environ['PATH']}"}
    cases = [(result_of(report, *finding), finding) for report in reports for finding in findings(report)]

    def rerun(case):
        result, finding = case
        done = subprocess.run(["bash", "-c", f"{result['reproduce']} --json -"], env=environment, capture_output=True)
        assert done.returncode in (0, 1), done.stderr
        return findings(json.loads(done.stdout)["catalogues"][0]).get(finding)

    with ThreadPoolExecutor(2) as pool:
        again = dict(zip((result["reproduce"] for result, _ in cases), pool.map(rerun, cases), strict=True))
    assert again == {result["reproduce"]: result["status"] for result, _ in cases}


def test_findings_do_not_depend_on_the_number_of_jobs(reports):
    def messages(report):
        return {finding: result_of(report, *finding)["message"] for finding in findings(report)}

    alone = check(FAULTY, *QUICK, "--jobs", 1)
    assert findings(alone) == findings(reports[0])
    assert messages(alone) == messages(reports[0])
