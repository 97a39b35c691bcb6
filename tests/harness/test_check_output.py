"""Exit codes, the terminal, JSON on standard output, and JUnit."""

import contextlib
import json
import os
import pty
import subprocess
from xml.etree import ElementTree

import pytest
from helpers.program import FAULTY, PROGRAM, mechcheck

ESCAPE = "\x1b["
PASSES, WARNS, FAILS = "sound_channel", "no_conductance", "wrong_valence"


def checking(*names):
    return ["check", FAULTY, "--no-timing", *(word for name in names for word in ("--mechanism", name))]


def on_a_terminal(words, **environment):
    ours, theirs = pty.openpty()
    environment = {"PATH": os.environ["PATH"], "TERM": "xterm", **environment}
    with subprocess.Popen([PROGRAM, *words], stdout=theirs, stderr=theirs, env=environment):
        os.close(theirs)
        shown = b""
        with contextlib.suppress(OSError):  # how Linux says that the other end has closed
            while chunk := os.read(ours, 4096):
                shown += chunk
    os.close(ours)
    return shown.decode()


@pytest.mark.parametrize(("name", "lenient", "strict"), [(PASSES, 0, 0), (WARNS, 0, 1), (FAILS, 1, 1)])
def test_exit_codes(name, lenient, strict):
    assert mechcheck(*checking(name)).returncode == lenient
    assert mechcheck(*checking(name), "--strict").returncode == strict


def test_a_pipe_gets_plain_findings_and_a_summary():
    done = mechcheck(*checking(PASSES, WARNS, FAILS))
    assert f"FAIL  {FAILS}  ion.valence" in done.stdout
    assert f"WARN  {WARNS}  numerics.conductance" in done.stdout
    assert done.stdout.count("Fix: ") == done.stdout.count("Rerun: mechcheck check ") == 2
    assert done.stdout.splitlines()[-1].startswith("FAILED: 1 failed, 1 warning. 3 mechanisms checked")
    assert ESCAPE not in done.stdout
    assert done.stderr == ""


def test_a_terminal_gets_colour_unless_it_declines():
    assert "mFAIL" in on_a_terminal(checking(FAILS))
    declined = on_a_terminal(checking(FAILS), NO_COLOR="1")
    assert "FAIL" in declined
    assert "mFAIL" not in declined
    assert ESCAPE not in on_a_terminal(checking(FAILS), TERM="dumb")


def test_a_name_cannot_send_escape_codes_or_break_xml(tmp_path):
    done = mechcheck(*checking("<b>*"), "--junit", tmp_path / "report.xml")
    assert "<b>odd" in done.stdout
    assert ESCAPE not in done.stdout
    assert any("<b>odd" in suite.get("name") for suite in ElementTree.parse(tmp_path / "report.xml").getroot())


def test_what_a_catalogue_prints_stays_out_of_the_json():
    done = mechcheck("check", FAULTY, "--mechanism", "sound_but_talkative", "--json", "-")
    assert json.loads(done.stdout)["summary"]["passed"]


@pytest.mark.parametrize(
    ("options", "failing"), [((), {"ion.valence"}), (("--strict",), {"ion.valence", "numerics.conductance"})]
)
def test_junit_agrees_with_json(tmp_path, options, failing):
    done = mechcheck(*checking(PASSES, WARNS, FAILS), *options, "--junit", "-", "--json", tmp_path / "report.json")
    summary = json.loads((tmp_path / "report.json").read_text())["summary"]
    root = ElementTree.fromstring(done.stdout)
    assert {case.get("name") for case in root.iterfind(".//testcase[failure]")} == failing
    assert all("Rerun: mechcheck check" in failure.text for failure in root.iter("failure"))
    assert int(root.get("tests")) == sum(summary[status] for status in ("pass", "warn", "fail", "skip"))
    assert sum(int(suite.get("skipped")) for suite in root) == len(list(root.iter("skipped"))) == summary["skip"]
    for node in (root, *root):
        for attribute, element in (("tests", "testcase"), ("failures", "failure")):
            assert int(node.get(attribute)) == len(list(node.iter(element)))


def test_rules_explains_one_rule():
    done = mechcheck("rules", "linearity.coalescing")
    assert done.returncode == 0
    assert "Linear synapses merged" in done.stdout
    assert "zero-dt" not in done.stdout
