"""A comparison that broke, or left something out, is never taken for one that agreed."""

from pathlib import Path

import pytest
from helpers.program import NMODL, document, mechcheck
from helpers.toolchain import build

STORED = Path(__file__).parents[1] / "docs" / "stored"
LEAK = """\
NEURON {{ SUFFIX {name} NONSPECIFIC_CURRENT i RANGE g{names} }}
PARAMETER {{ g = 0.001 {more} }}
BREAKPOINT {{ i = {factor}*g*(v + 60) }}
"""
USUAL = {"names": "", "more": "", "factor": "1"}
GAINS_PARAMETER = {"names": ", scale", "more": "scale = 1", "factor": "scale"}
RELEASES = {
    "breaks_when_varied": ({}, {"factor": "sqrt(1 - 2*step_right(g - 0.00104))"}),
    "gains_parameter": ({}, GAINS_PARAMETER),
    "gains_parameter_and_changes": ({}, GAINS_PARAMETER | {"factor": "scale*(1 + step_right(g - 0.00104))"}),
    "never_runs": ({"factor": "sqrt(v)"}, {"factor": "sqrt(v)"}),
}


@pytest.fixture(scope="module")
def catalogues(tmp_path_factory):
    built = []
    for side in (0, 1):
        (folder := tmp_path_factory.mktemp("sources") / f"side{side}").mkdir()
        for name, edits in RELEASES.items():
            (folder / f"{name}.mod").write_text(LEAK.format(name=name, **USUAL | edits[side]))
        built.append(build(folder))
    return built


def compared(old, new, *options):
    return {m["name"]: m for m in document("compare", old, new, "--no-timing", *options)["mechanisms"]}


def behaviour(mechanism):
    return [c["message"] for c in mechanism["changes"] if c["area"] == "behaviour" and c["regression"]]


@pytest.mark.parametrize("from_record", [False, True])
def test_a_change_at_other_parameter_values_is_a_regression(catalogues, tmp_path, from_record):
    old, new = catalogues
    if from_record:
        assert mechcheck("record", old, "-o", old := tmp_path / "old.json").returncode == 0
    found = compared(old, new)
    assert "with its parameters 5 to 10 % higher before, but not now" in behaviour(found["breaks_when_varied"])[0]
    assert behaviour(found["gains_parameter_and_changes"])
    assert not behaviour(found["gains_parameter"])
    assert found["never_runs"]["not_compared"] == ["Neither build survives the clamp."]


def test_two_records_say_which_sweeps_they_could_not_compare(catalogues, tmp_path):
    records = [tmp_path / "old.json", tmp_path / "new.json"]
    for catalogue, record in zip(catalogues, records, strict=True):
        assert mechcheck("record", catalogue, "-m", "gains_parameter", "-o", record).returncode == 0
    assert "gains_parameter: The sweeps with other parameter" in " ".join(mechcheck("compare", *records).stdout.split())


def test_a_record_made_with_other_rules_is_unchanged_with_its_own_catalogue():
    found = compared(
        STORED / "record-rules-1.json", build(NMODL / "harmful"), "-m", "forgotten_outside", "-m", "idle_synapse"
    )
    assert [m["changes"] for m in found.values()] == [[], []]
    assert "ion.unused-write" in found["forgotten_outside"]["not_compared"][0]


def test_a_record_from_before_folding_is_unchanged_with_its_own_catalogue_and_changed_with_another(tmp_path):
    sources, record = (
        [NMODL / "masked" / f"{name}.mod" for name in ("late_nan", "zero_default")],
        STORED / "record-rules-3.json",
    )
    found = compared(record, build(sources), "--strict")
    assert [m["changes"] for m in found.values()] == [[], []]
    assert "dynamics.bounded" in found["late_nan"]["not_compared"][0]
    (changed := tmp_path / sources[0].name).write_text(sources[0].read_text().replace("sqrt(x)", "1.01*sqrt(x)"))
    assert behaviour(compared(record, build([changed]), "-m", "late_nan")["late_nan"])


def test_and_changed_with_another(tmp_path):
    source = NMODL / "harmful" / "forgotten_outside.mod"
    (changed := tmp_path / source.name).write_text(source.read_text().replace("/30", "/31"))
    assert behaviour(compared(STORED / "record-rules-1.json", build([changed]), "-m", source.stem)[source.stem])
