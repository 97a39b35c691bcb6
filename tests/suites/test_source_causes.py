"""--source names one cause for each fault, leaves harmless look-alikes alone, and gives advice that works."""

import pytest
from helpers.program import NMODL, check, findings, result_of
from helpers.toolchain import build

CASES, STEERED = NMODL / "source", NMODL / "steered"
NEWEST = "0.12.2"

# mechanism: release, rule, status, line, words of the advice, and the edits that follow it
FAULTS = {
    "needed_kelvin": (
        "0.9.0",
        "source.unset",
        "fail",
        12,
        "Move celsius to PARAMETER",
        {"ASSIGNED { celsius ": "ASSIGNED { ", "PARAMETER {": "PARAMETER { celsius"},
    ),
    "bell_time": ("0.9.0", "source.derivatives", "fail", 16, "parentheses", {"-((v + 41)/60)^2": "-(((v + 41)/60)^2)"}),
    "staged_lag": (
        "0.9.0",
        "source.derivatives",
        "fail",
        22,
        "parentheses",
        {"-((u + 36)/70)^2": "-(((u + 36)/70)^2)"},
    ),
    "crowded": ("0.10.0", "source.currents", "fail", 16, "parentheses", {"-(v/60)^2": "-((v/60)^2)"}),
    "two_faults": (
        "0.10.0",
        "source.currents",
        "fail",
        10,
        "parentheses",
        {"-(v/70)^2": "-((v/70)^2)", "-(v/90)^2": "-((v/90)^2)"},
    ),
    "missing_branch": (
        NEWEST,
        "source.unset",
        "fail",
        15,
        "not set on every branch",
        {"LOCAL push": "LOCAL push\npush = 0"},
    ),
    "guarded_exp": (
        NEWEST,
        "source.unset",
        "warn",
        10,
        "not set on every branch",
        {"    if (x < -60)": "    bounded = 0\n    if (x < -60)"},
    ),
    "sixth_power": (NEWEST, "source.currents", "fail", 15, "Multiply instead", {"x^6": "(x*x)^3"}),
    "early_noise": (
        NEWEST,
        "source.unset",
        "warn",
        22,
        "Assign size above",
        {"    size = spread*sqrt(2/memory)\n": "", "jitter = ": "size = spread*sqrt(2/memory)\njitter = "},
    ),
    "lost_call": (
        NEWEST,
        "source.currents",
        "fail",
        13,
        "Merge the procedures",
        {"    opening(u)\n": "share = 1/(1 + exp(-u/30))\n"},
    ),
    "idle_function": (NEWEST, "source.derivatives", "fail", 17, "PROCEDURE", {"FUNCTION rates": "PROCEDURE rates"}),
    "empty_power": (
        NEWEST,
        "source.derivatives",
        "fail",
        20,
        "(x + 1e-30)^n",
        {"bound^order": "(bound + 1e-30)^order"},
    ),
    "by_name": (
        NEWEST,
        "source.currents",
        "fail",
        14,
        "Copy the variable",
        {"soften(drive)": "copy = drive\nsoften(copy)"},
    ),
    "reused_rate": (
        "0.9.0",
        "source.derivatives",
        "fail",
        19,
        "LOCAL of its own",
        {"rate = 0.01": "other = 0.01", "(rate, 0.03)": "(other, 0.03)"},
    ),
    "idle_decay": (
        NEWEST,
        "source.derivatives",
        "fail",
        15,
        "max(rate, 1e-6)",
        {"0.3*step_right(v + 40)": "max(0.3*step_right(v + 40), 1e-6)"},
    ),
    "premature": (
        NEWEST,
        "source.unset",
        "fail",
        8,
        "Assign ninf in INITIAL",
        {"INITIAL { ": "INITIAL { ninf = 0.1\n"},
    ),
    "textbook": (
        NEWEST,
        "source.zero-denominator",
        "fail",
        15,
        "exprelr",
        {"0.02*(v + 52.5)/(1 - exp(-(v + 52.5)/8))": "0.16*exprelr(-(v + 52.5)/8)"},
    ),
    "pools": (
        NEWEST,
        "source.derivatives",
        "fail",
        14,
        "DERIVATIVE block",
        {
            "KINETIC": "DERIVATIVE",
            "COMPARTMENT 4 {core}": "shell' = 0.3*(core - shell)",
            "~ shell <-> core (0.3, 0.3)": "core' = 0.3*(shell - core)/4",
        },
    ),
}

# mechanism: release
SOUND = {
    "idle_kelvin": "0.9.0",
    "listed_voltage": "0.9.0",
    "clocked_pulse": "0.7",
    **dict.fromkeys(
        ["shared_rates", "pade", "titled", "twice", "forms", "cleared_input", "bell_time", "crowded"], NEWEST
    ),
}


def path_of(name):
    return next(path for path in (CASES / f"{name}.mod", NMODL / "faulty" / f"{name}.mod") if path.exists())


def edited(path, edits, folder):
    text = path.read_text()
    for old, new in edits.items():
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    (folder / path.name).write_text(text)
    return folder / path.name


def compare(library, source, only="source"):
    return check(library, "--source", source, "-m", source.stem, "--only", only, "--no-timing")


def library_for(release):
    names = {n for n, fault in FAULTS.items() if fault[0] == release} | {n for n, r in SOUND.items() if r == release}
    return build(map(path_of, sorted(names)), release)


@pytest.fixture(scope="module")
def mended(tmp_path_factory):
    folder = tmp_path_factory.mktemp("advice") / "mended"
    folder.mkdir()
    return {name: edited(path_of(name), fault[-1], folder) for name, fault in FAULTS.items()}


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_is_one_finding_at_its_line_and_the_advice_removes_it(name, mended):
    release, rule, status, line, advice, _ = FAULTS[name]
    report = compare(library_for(release), path_of(name))
    assert findings(report) == {(name, rule): status}
    result = result_of(report, name, rule)
    assert (result["file"], result["line"]) == (str(path_of(name)), line)
    assert advice in result["fix"]
    rebuilt = build([mended[n] for n, fault in FAULTS.items() if fault[0] == release], release)
    assert findings(compare(rebuilt, mended[name])) == {}


@pytest.mark.parametrize("name", SOUND)
def test_what_reaches_no_output_or_is_only_unusual_passes(name):
    report = compare(library_for(SOUND[name]), path_of(name))
    assert findings(report) == {}
    assert result_of(report, name, "source.currents")["status"] == "pass"
    assert result_of(report, name, "source.branches")["message"].count("(100 %)") == 2


def test_a_harmless_difference_is_a_warning_and_is_named_beside_a_harmful_one(tmp_path):
    source = path_of("two_faults")
    library = library_for("0.10.0")
    assert "two_faults.mod:9" in result_of(compare(library, source), "two_faults", "source.currents")["message"]
    only_the_record = edited(source, {"-(v/90)^2": "(v/90)^2"}, tmp_path)
    assert findings(compare(library, only_the_record)) == {("two_faults", "source.currents"): "warn"}


def test_a_write_that_arbor_discards_is_not_also_a_difference_from_the_source():
    source = path_of("copied_pool")
    report = check(build([source]), "--source", source, "--only", "ion", "--only", "source", "--no-timing")
    assert findings(report) == {("copied_pool", "ion.callback"): "fail"}
    assert "see ion.callback" in result_of(report, "copied_pool", "source.derivatives")["message"]


@pytest.mark.parametrize(
    ("simd", "edits", "is_faulty"),
    [
        (True, {}, True),
        (False, {}, False),
        (True, {"v > -200": "v < -200"}, False),
        (True, {"    if (v > -200) { u = v } else { u = -200 }\n": "    u = -min(-v, 200)\n"}, False),
    ],
    ids=["SIMD", "scalar", "last branch taken", "no branch"],
)
def test_a_branch_in_a_steady_state_spoils_only_simd_code(tmp_path, simd, edits, is_faulty):
    source = edited(path_of("settled_branch"), edits, tmp_path)
    report = check(build([source], simd=simd), "--source", source, "--no-timing")
    assert findings(report) == ({("settled_branch", "source.unset"): "fail"} if is_faulty else {})
    if is_faulty:
        result = result_of(report, "settled_branch", "source.unset")
        assert result["line"] == 16
        assert "without if" in result["fix"]


def test_an_unused_parameter_without_a_default_is_not_blamed_for_another_faults_nan(tmp_path):
    source = edited(path_of("premature"), {"STATE {": "PARAMETER { spare }\nSTATE {"}, tmp_path)
    assert findings(check(build([source]), "--source", source, "--no-timing")) == {
        ("premature", "source.unset"): "fail"
    }


@pytest.mark.parametrize(
    ("edits", "rule"),
    [
        ({"0.02*(v + 52.5)/(1 - exp(-(v + 52.5)": "0.02*(v + 60)/(1 - exp(-(v + 60)"}, "source.zero-denominator"),
        (
            {
                "0.02*(v + 52.5)/(1 - exp(-(v + 52.5)": "0.02*(v + at)/(1 - exp(-(v + at)",
                "PARAMETER {": "PARAMETER { at = 43.97494",
            },
            "numerics.singularity",
        ),
    ],
    ids=["a third of the range", "a parameter's value"],
)
def test_a_zero_over_zero_is_one_finding(tmp_path, edits, rule):
    source = edited(path_of("textbook"), edits, tmp_path)
    assert findings(check(build([source]), "--source", source, "--no-timing")) == {("textbook", rule): "fail"}


def test_t_is_unset_where_the_host_does_not_supply_it():
    report = compare(build([path_of("clocked_pulse")]), path_of("clocked_pulse"))
    assert findings(report) == {("clocked_pulse", "source.unset"): "fail"}
    assert "clock' = 1" in result_of(report, "clocked_pulse", "source.unset")["fix"]


@pytest.mark.parametrize("simd", [False, True], ids=["scalar", "SIMD"])
def test_steering_enters_every_branch_and_raises_no_alarm(simd):
    report = check(build(STEERED, simd=simd), "--source", STEERED, "--only", "source", "--no-timing")
    assert findings(report) == {}
    for name in ("tagging", "windows", "deep_scheme"):
        assert result_of(report, name, "source.branches")["message"].count("(100 %)") == 2


@pytest.mark.parametrize(
    ("name", "old", "new", "rule"),
    [
        ("tagging", "early > 1.45", "early > 1.4645", "source.derivatives"),
        ("tagging", "/4.1e6", "/4.141e6", "source.derivatives"),
        ("tagging", "0.8*late", "0.808*late", "source.events"),
        ("windows", "celsius > 41", "celsius > 41.41", "source.initial"),
        ("windows", "boost = 1.7", "boost = 1.717", "source.currents"),
        ("windows", "n > 0.97", "n > 0.9797", "source.currents"),
        ("windows", "boost*0.45", "boost*0.4545", "source.currents"),
        ("windows", "cai, 1e-7", "cai, 1.01e-7", "source.derivatives"),
        ("windows", "opening = 0.08", "opening = 0.0808", "source.derivatives"),
        ("deep_scheme", "7e-7", "7.07e-7", "source.derivatives"),
        ("latch", "w > 250", "w > 252.5", "source.events"),
        ("latch", "g > 420", "g > 424.2", "source.events"),
    ],
)
def test_one_percent_shows_behind_thresholds_and_in_slow_states(tmp_path, name, old, new, rule):
    source = edited(STEERED / f"{name}.mod", {old: new}, tmp_path)
    assert findings(compare(build(STEERED), source)) == {(name, rule): "fail"}


def test_a_branch_that_nothing_enters_is_named(tmp_path):
    edits = {"    ina = ": "    if (v*v < -1) {\n        open = 0\n    }\n    ina = "}
    source = edited(STEERED / "deep_scheme.mod", edits, tmp_path)
    report = compare(build(STEERED), source)
    assert findings(report) == {("deep_scheme", "source.branches"): "warn"}
    result = result_of(report, "deep_scheme", "source.branches")
    assert "14 of 15 statements (93 %) and 1 of 2 branches (50 %)" in result["message"]
    assert "deep_scheme.mod:20: not compared" in result["message"]
    assert result["line"] == 20


def test_configuring_the_parameter_that_selects_a_branch_has_it_compared(tmp_path):
    edits = {"    ina = ": "    if (exp(-((gbar*1e4 - 731)^2)) > 0.5) { open = open/2 }\n    ina = "}
    source = edited(STEERED / "deep_scheme.mod", edits, tmp_path)
    library = build([source])
    assert findings(compare(library, source)) == {("deep_scheme", "source.branches"): "warn"}
    config = tmp_path / "config.json"
    config.write_text('{"parameters": {"deep_scheme": {"gbar": 0.0731}}}')
    assert findings(check(library, "--source", source, "--config", config, "--only", "source", "--no-timing")) == {}


def test_a_guard_that_nothing_triggers_is_named_without_a_warning(tmp_path):
    source = edited(STEERED / "deep_scheme.mod", {"    ina = ": "    if (v != v) { open = 0 }\n    ina = "}, tmp_path)
    result = result_of(compare(build(STEERED), source), "deep_scheme", "source.branches")
    assert result["status"] == "pass"
    assert "deep_scheme.mod:19: not compared" in result["message"]


def test_a_local_that_only_a_rare_state_leaves_unset_fails(tmp_path):
    source = edited(STEERED / "latch.mod", {"else if (armed == 1)": "else if (g < 700)"}, tmp_path)
    assert findings(compare(build(STEERED), source, "source.unset")) == {("latch", "source.unset"): "fail"}


@pytest.mark.parametrize(
    ("name", "old", "new", "rule"),
    [
        ("latch", "PROCESS latch", "PROCESS renamed", "source.coverage"),
        ("deep_scheme", "gbar = 0.01", "gbar = 0.02", "source.metadata"),
        ("latch", "    g = 0\n", "    g = 0.1\n", "source.initial"),
        ("latch", "g + w", "g + 2*w", "source.events"),
        ("latch", "-g/3", "-g/4", "source.trajectory"),
    ],
)
def test_rebuilding_removes_a_stale_binarys_finding(tmp_path, name, old, new, rule):
    source = edited(STEERED / f"{name}.mod", {old: new}, tmp_path)
    before, after = (
        check(b, "--source", source, "--only", rule, "--no-timing") for b in (build(STEERED), build([source]))
    )
    assert {found for _, found in findings(before)} == {rule}
    assert findings(after) == {}
