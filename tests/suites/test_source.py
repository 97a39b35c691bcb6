"""--source compares a binary with its NMODL."""

import shutil

import pytest
from helpers.program import NMODL, check, findings, mechcheck, result_of
from helpers.toolchain import build

PORTABLE, FAULTY = NMODL / "portable", NMODL / "faulty"


@pytest.fixture
def sources(tmp_path):
    return shutil.copytree(PORTABLE, tmp_path / "mod")


def compare(folder, mechanism, *options):
    selection = options or ("--only", "source")
    return check(build(PORTABLE), "--source", folder, "--mechanism", mechanism, "--no-timing", *selection)


def edit(path, old, new):
    """Returns the place of the edit as findings give it."""
    text = path.read_text()
    assert text.count(old) == 1
    path.write_text(text.replace(old, new))
    line = text[: text.index(old)].count("\n") + 1
    return f"{path.name}:{line}"


def passed_rules(report):
    return {r["rule"] for m in report["mechanisms"] for r in m["results"] if r["status"] == "pass"}


@pytest.mark.parametrize(
    ("mechanism", "old", "new", "rule"),
    [
        ("gated", "q10 = 2.1", "q10 = 2.121", "source.metadata"),
        ("learning", "resources = 1\n", "resources = 1.01\n", "source.initial"),
        ("gated", "(v + 61)", "(v + 61.61)", "source.currents"),
        ("learning", "(1 - use)", "(1.01 - use)", "source.events"),
        ("learning", "time/10", "time/10.1", "source.events"),
        ("learning", "/200", "/202", "source.derivatives"),
    ],
)
def test_a_source_that_is_one_percent_newer_fails_at_its_line(sources, mechanism, old, new, rule):
    place = edit(sources / f"{mechanism}.mod", old, new)
    result = result_of(compare(sources, mechanism), mechanism, rule)
    assert result["status"] == "fail"
    assert place in result["message"]
    assert f"{result['file']}:{result['line']}" == f"{sources}/{place}"


def test_an_annotation_has_the_whole_path_of_its_source(sources):
    folder = sources.rename(sources.with_name("my mods, new"))
    line = edit(folder / "gated.mod", "(v + 61)", "(v + 62)").split(":")[1]
    done = mechcheck("check", build(PORTABLE), "--source", folder, "--only", "source.currents", "--annotations", "-")
    assert done.stdout.startswith(f"::error file={folder.parent}/my mods%2C new/gated.mod,line={line},")


@pytest.mark.parametrize("rule", ["source.derivatives", "source.trajectory"])
@pytest.mark.parametrize(
    ("mechanism", "old", "new"), [("gated", "htau = 12/", "htau = 12.12/"), ("scheme", "(0.35,", "(0.3535,")]
)
def test_a_rate_that_is_one_percent_off_fails_either_comparison(sources, mechanism, old, new, rule):
    edit(sources / f"{mechanism}.mod", old, new)
    assert findings(compare(sources, mechanism, "--only", rule)) == {(mechanism, rule): "fail"}


def test_the_methods_error_is_information():
    result = result_of(compare(PORTABLE, "scheme"), "scheme", "source.trajectory")
    assert result["status"] == "pass"
    assert "0.025 ms" in result["message"]


def test_the_negated_power_that_modcc_0_10_mistranslates():
    old, new = (
        check(build(FAULTY, version), "--source", FAULTY, "--mechanism", "bell", "--no-timing")
        for version in ("0.10.0", "0.12.2")
    )
    assert findings(old) == {("bell", "source.derivatives"): "fail"}
    assert "bell.mod:17" in result_of(old, "bell", "source.derivatives")["message"]
    assert findings(new) == {}


def test_the_compartments_that_modcc_confuses():
    report = check(build(FAULTY), "--source", FAULTY, "--mechanism", "pools", "--only", "source")
    assert findings(report) == {("pools", "source.derivatives"): "fail"}
    assert "pools.mod:14" in result_of(report, "pools", "source.derivatives")["message"]


@pytest.mark.parametrize(
    ("mechanism", "rule", "words"),
    [
        ("premature", "source.unset", "premature.mod:8: ninf is read before"),
        ("textbook", "source.zero-denominator", "textbook.mod:15: the denominator is 0 at v = -52.5 mV"),
    ],
)
def test_hazards_are_reported_with_their_line(mechanism, rule, words):
    report = check(build(FAULTY), "--source", FAULTY, "--mechanism", mechanism, "--only", "source", "--no-timing")
    assert findings(report) == {(mechanism, rule): "fail"}
    assert words in result_of(report, mechanism, rule)["message"]


@pytest.mark.parametrize(
    ("statement", "cause", "status"),
    [
        ("i = g*(v - e", "')'", "fail"),
        ("i = g*(v - erev)", "erev", "fail"),
        ("VERBATIM return 0; ENDVERBATIM", "VERBATIM", "fail"),
        ("i = " + "(" * 5000 + "v" + ")" * 5000, "100", "warn"),
        ("i = again(v) } FUNCTION again(x) { again = again(x)", "again", "warn"),
    ],
    ids=["syntax", "unknown name", "VERBATIM", "nesting", "recursion"],
)
def test_a_source_that_cannot_be_evaluated_never_passes(sources, statement, cause, status):
    """It is only a warning where the limit is the reader's."""
    place = edit(sources / "leak.mod", "i = g*(v - e)", statement)
    report = compare(sources, "leak")
    result = result_of(report, "leak", "source.readable")
    assert result["status"] == status
    assert cause in result["message"].partition(place)[2]
    assert passed_rules(report) == set()
    assert status in findings(compare(sources, "leak", "--only", "source.currents")).values()


def test_correcting_the_line_that_is_named_has_the_source_compared(sources):
    place = edit(sources / "leak.mod", "i = g*(v - e)", "i = g*(v - e")
    assert place in result_of(compare(sources, "leak"), "leak", "source.readable")["message"]
    edit(sources / "leak.mod", "i = g*(v - e", "i = g*(v - e)")
    report = compare(sources, "leak")
    assert findings(report) == {}
    assert "source.currents" in passed_rules(report)


def test_an_oversized_source_is_a_warning(sources):
    with (sources / "leak.mod").open("a") as file:
        file.write(": padding\n" * 200_000)
    report = compare(sources, "leak")
    assert findings(report) == {("leak", "source.readable"): "warn"}
    assert passed_rules(report) == set()


def test_a_missing_source_is_a_warning(sources):
    (sources / "leak.mod").unlink()
    report = compare(sources, "leak")
    assert findings(report) == {("leak", "source.readable"): "warn"}
    assert passed_rules(report) == set()


def test_a_source_that_was_never_built_is_a_warning(sources):
    shutil.copy(FAULTY / "bell.mod", sources)
    assert findings(compare(sources, "*", "--only", "source.coverage")) == {("", "source.coverage"): "warn"}


def test_files_are_matched_by_the_mechanisms_name(sources):
    for name, other in (("leak", "gated"), ("gated", "leak")):
        shutil.copy(PORTABLE / f"{name}.mod", sources / f"{other}.mod")
    report = compare(sources, "leak")
    assert findings(report) == {}
    assert "source.currents" in passed_rules(report)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("latin-1"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace(" ", "\t").encode(),
    ],
    ids=["BOM", "UTF-16", "Latin-1", "CRLF", "tabs"],
)
def test_a_source_reads_the_same_however_it_was_saved(sources, save):
    path = sources / "gated.mod"
    edit(path, ": Two gates", ": Mesuré à 22 °C. Two gates")
    edit(path, "(v + 61)", "(v + 62)")
    plain = compare(sources, "gated")
    assert findings(plain) == {("gated", "source.currents"): "fail"}
    path.write_bytes(save(path.read_text()))
    assert compare(sources, "gated") == plain
