"""Cells from Arbor's own files give Arbor's results, and what the simulator cannot represent is named."""

import json
import os
import sys

import arbor as A
import pytest
from arbor import units as U
from helpers import real_cells, toolchain
from helpers.program import mechcheck
from helpers.real_cells import LABELS, assert_same_run, cell_in_arbor, probe_keys, stimulated, stimulus_keys
from helpers.simulators import in_mechcheck

PROBES = {"soma": "(location 0 0.4)", "fork": "(location 2 1)", "near": "(location 3 0.02)", "tip": "(location 4 1)"}
ASC = """\
("CellBody" (Color Red) (CellBody) (0 0 0 12))
((Color Blue) (Dendrite) (6 0 0 2) (60 0 0 2) ((90 30 0 1) (120 30 0 1) | (90 -50 5 1.5)))
((Color Green) (Axon) (-6 0 0 1) (-200 0 0 1))
"""
NEUROML = """\
<?xml version="1.0" encoding="UTF-8"?>
<neuroml xmlns="http://www.neuroml.org/schema/neuroml2"><cell id="one"><morphology id="shape">
<segment id="0"><proximal x="0" y="0" z="0" diameter="14"/><distal x="0" y="0" z="0" diameter="14"/></segment>
<segment id="1"><parent segment="0"/><proximal x="7" y="0" z="0" diameter="2"/><distal x="90" y="0" z="0" diameter="1"/>
</segment>
<segment id="2"><parent segment="1" fractionAlong="0.5"/><proximal x="48" y="0" z="0" diameter="1"/>
<distal x="48" y="70" z="0" diameter="1"/></segment>
<segmentGroup id="soma"><member segment="0"/></segmentGroup>
</morphology></cell></neuroml>
"""


def component(body, version="0.10-dev"):
    return f'(arbor-component (meta-data (version "{version}"))\n{body})'


def model_of(cell, duration_ms=20):
    return {"duration_ms": duration_ms, "cells": [cell]}


def exported(folder, entries):
    """Three files, as exporters write them. Returns their names, and what Arbor reads from them."""
    A.write_component(A.morphology(real_cells.pyramidal_tree(1)), str(folder / "shape.acc"))
    A.write_component(A.label_dict({**LABELS, "myelin": "(tag 5)", "thin": "(radius 0.5)"}), str(folder / "labels.acc"))
    (folder / "decor.acc").write_text(component(f"(decor\n{entries})"))
    return ["shape.acc", "decor.acc", "labels.acc"]


def assert_agrees(folder, entries, policy="(fixed-per-branch 3)"):
    files = exported(folder, entries)
    shape, decor, labels = (A.load_component(str(folder / name)).component for name in files)
    expected = cell_in_arbor(A.cable_cell(shape, stimulated(decor, 0.5), labels, A.cv_policy(policy)), 20, PROBES)
    cell = {"acc": files, "cv_policy": policy, **stimulus_keys(0.5, "middle"), **probe_keys(PROBES)}
    assert_same_run(in_mechcheck(model_of(cell), folder), expected)


def refusal(folder, cell, **options):
    (folder / "model.json").write_text(json.dumps(model_of(cell)))
    done = mechcheck("simulate", folder / "model.json", **options)
    assert done.returncode == 2, done.stderr
    return done.stderr


def test_an_allen_cell_written_by_arbor_gives_arbors_spikes(tmp_path):
    model = model_of({**real_cells.write_allen_cell(tmp_path), **probe_keys(PROBES)}, 150)
    expected = cell_in_arbor(real_cells.stored_allen_cell(tmp_path), 150, PROBES, A.allen_catalogue())
    assert len(expected.spikes) >= 4
    catalogue = toolchain.build(toolchain.arbor_sources("allen"))
    assert_same_run(in_mechcheck(model, tmp_path, "--catalogue", catalogue), expected)


ACTIVE = """\
(paint (all) (density (mechanism "hh")))
(paint (region "myelin") (density (mechanism "nax")))
(paint (cable 2 0.1 0.55) (axial-resistivity 300 (scalar 2)))
(paint (radius-lt (all) 0.7) (membrane-capacitance 0.03 (scalar 1)))
(paint (region "apic") (membrane-potential -75 (scalar 1)))
(paint (cable 0 0 0.3) (temperature-kelvin 290 (scalar 1)))
(paint (cable 0 0.25 1) (ion-internal-concentration "k" 90 (scalar 1)))
(paint (region "dend") (ion-external-concentration "k" 4 (scalar 1)))
(paint (cable 3 0.5 0.9) (ion-reversal-potential "na" 30 (scalar 1)))
(default (ion-reversal-potential-method "k" (mechanism "nernst/k")))
"""


@pytest.mark.parametrize(
    "policy",
    [
        "(max-extent 17)",
        "(single)",
        "(every-segment)",
        "(fixed-per-branch 2 (all) (flag-interior-forks))",
        '(replace (max-extent 30) (single (region "soma")))',
        "(explicit (uniform (all) 0 5 7))",
    ],
)
def test_properties_by_region_under_any_cv_policy(policy, tmp_path):
    assert_agrees(tmp_path, ACTIVE, policy)


def test_scaled_mechanisms(tmp_path):
    scales = [
        '(add 0.5 (exp (mul (distance (region "soma")) (scalar 0.003))))',
        '(div (iexpr "thin") (diameter) (pi) 0.1)',
        "(add 1 (distal-distance 0.01 (location 2 0.2)) (proximal-distance 0.02 (location 3 1)))",
        "(sub 3 (interpolation 0.5 (root) 2 (terminal)) (step (sub (radius) 0.7)))",
        "(log (add 2 (distance (location 4 0.5))))",
    ]
    paint = '(paint (all) (scaled-mechanism (density (mechanism "pas/e={}")) ("g" {})))\n'
    assert_agrees(tmp_path, "".join(paint.format(-90 + 9 * k, scale) for k, scale in enumerate(scales)))


def test_stimuli_of_any_shape(tmp_path):
    assert_agrees(
        tmp_path,
        ACTIVE + '(place (terminal) (current-clamp (envelope (1.01 0) (7.3 0.05) (7.3 -0.02) (12 0.01)) 0 0) "a")\n'
        '(place (root) (current-clamp (envelope-pulse 3.01 9 0.4) 0.2 1.5) "b")',
    )


def test_a_whole_cell_keeps_its_policy_synapses_and_detectors(tmp_path):
    decor = A.decor().paint("(all)", A.density("hh")).place("(terminal)", A.synapse("expsyn", tau=3), "input")
    decor.place('"middle"', A.threshold_detector(-20 * U.mV), "detector")
    cell = A.cable_cell(real_cells.pyramidal_tree(0), decor, A.label_dict(LABELS), A.cv_policy_max_extent_um(9))
    A.write_component(cell, str(tmp_path / "cell.acc"))
    A.write_component(A.morphology(real_cells.pyramidal_tree(0)), str(tmp_path / "shape.acc"))
    spelt_out = {
        "acc": "shape.acc",
        "max_cv_length_um": 9,
        "paint": [{"mechanism": "hh"}],
        "synapses": [{"mechanism": "expsyn", "at": [b, 1], "parameters": {"tau": 3}} for b in (1, 2, 3)],
        "detectors": [{"at": [0, 0.5], "threshold_mV": -20}],
    }
    events = {"events": [{"to": [0, 2], "time_ms": 1, "weight": 0.05}]}
    stored, expected = (in_mechcheck(model_of(c) | events, tmp_path) for c in ({"acc": "cell.acc"}, spelt_out))
    assert stored.spikes
    assert stored.spikes == expected.spikes


@pytest.mark.parametrize("key", ["asc", "neuroml", "swc"])
def test_an_exporters_files_with_a_morphology_in_its_own_format(key, tmp_path):
    """BluePyOpt writes an older version, no scales, and the name of a catalogue in front of each mechanism."""
    name = {"asc": "cell.ASC", "neuroml": "cell.nml", "swc": "cell.swc"}[key]
    swc = (toolchain.ROOT / "docs/examples/small-cell.swc").read_text()
    (path := tmp_path / name).write_text({"asc": ASC, "neuroml": NEUROML, "swc": swc}[key])
    loaded = {
        "asc": A.load_asc,
        "swc": A.load_swc_arbor,
        "neuroml": lambda file: A.neuroml(file).cell_morphology("one", allow_spherical_root=True),
    }[key](str(path))
    entries = '(default (membrane-potential -60)) ; mV\n(paint (region "soma") (density (mechanism "default::hh")))'
    (tmp_path / "decor.acc").write_text(component(f"(decor {entries})", "0.9-dev"), "utf-16", newline="\r\n")
    path.write_text(path.read_text(), "utf-8-sig", newline="\r\n")

    decor = A.decor().set_property(Vm=-60 * U.mV).paint('"soma"', A.density("hh")).paint("(all)", A.density("pas"))
    probes = {str(b): f"(location {b} 0.7)" for b in range(loaded.morphology.num_branches)}
    cell = A.cable_cell(loaded.morphology, stimulated(decor, 0.4), loaded.labels, A.cv_policy_fixed_per_branch(4))
    expected = cell_in_arbor(cell, 20, probes)
    keys = {"cvs_per_branch": 4, "paint": [{"mechanism": "pas"}], **stimulus_keys(0.4), **probe_keys(probes)}
    for files in {"acc": ["decor.acc", name]}, {"acc": "decor.acc", "morphology": {key: name}}:
        assert_same_run(in_mechcheck(model_of(files | keys), tmp_path), expected)


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ('(paint (tag 3) (ion-diffusivity "ca" 1e-9 (scalar 1)))', "cannot represent a diffusivity by cell or region"),
        ("(paint (tag 3) (membrane-capacitance 0.01 (radius 1)))", "scaled by (radius 1)"),
        ('(place (root) (voltage-clamp 10) "x")', "cannot represent (voltage-clamp 10)"),
        ('(default (ion-reversal-potential "cl" -70))', "the model has no ion 'cl'"),
        ('(paint (region "sooma") (density (mechanism "hh")))', "sooma"),
        ('(paint (all) (density (mechanism "hhh")))', "Did you mean 'hh'?"),
        ("(paint (all) (axial-resistivity -1))", "resistivity"),
        ("(paint (all) (axial-resistivity 1)) (paint (tag 1) (axial-resistivity 2))", "set twice on branch 0"),
        ("(paint (all))", "wrong number of arguments"),
        ("(default (membrane-potential low))", "low is not a number"),
        ('(default "', "has no partner"),
    ],
)
def test_what_cannot_be_represented_is_named_with_its_line(entry, cause, tmp_path):
    _, place, explanation = refusal(tmp_path, {"acc": exported(tmp_path, "\n" + entry)}).partition("decor.acc:4:")
    assert place
    assert cause in explanation


def test_mistakes_in_the_cells_own_keys_are_named(tmp_path):
    files = exported(tmp_path, "")
    assert "needs one morphology, and it has 0" in refusal(tmp_path, {"acc": "decor.acc"})
    assert "needs one morphology, and it has 2" in refusal(tmp_path, {"acc": [*files, "shape.acc"]})
    assert "model.json is not an .acc file" in refusal(tmp_path, {"acc": "model.json"})
    assert "myelin is nowhere" in refusal(tmp_path, {"acc": files, "paint": [{"mechanism": "hh", "region": "myelin"}]})
    assert "give only one of" in refusal(tmp_path, {"acc": files, "cvs_per_branch": 2, "max_cv_length_um": 9})
    assert "more than the limit" in refusal(tmp_path, {"acc": files, "cv_policy": "(max-extent 1e-7)"})
    (tmp_path / "arbor.py").write_text("raise ImportError")
    assert "Arbor" in refusal(tmp_path, {"acc": files}, env={**os.environ, "PYTHONPATH": str(tmp_path)})


def test_reading_a_cell_has_a_time_limit(tmp_path):
    (tmp_path / "arbor").mkdir()
    (tmp_path / "arbor" / "__init__.py").write_text("import time\ntime.sleep(600)\n")
    (tmp_path / "shape.asc").write_text(ASC)
    (tmp_path / "model.json").write_text(json.dumps(model_of({"morphology": {"asc": "shape.asc"}})))
    slow = os.environ | {"PYTHONPATH": str(tmp_path), "MECHCHECK_PYTHON": sys.executable}
    done = mechcheck("simulate", tmp_path / "model.json", "--timeout", 0.1, env=slow)
    assert done.returncode == 2
    assert "Arbor did not end within 1.2 s while reading this cell" in done.stderr
