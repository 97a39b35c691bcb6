"""--witness and --confirm as a user meets them. tests/suites/test_confirmed_in_arbor.py has the faults themselves."""

import ast
import json
import os
import shutil
import sys
from pathlib import Path

import pytest
from helpers.program import FAULTY, NMODL, mechcheck
from helpers.toolchain import ROOT, build
from helpers.witness import CANNOT_RUN, HOLDS, SHOWS, exit_code, run_script, some_planted, witnessed

HARMFUL = NMODL / "harmful"
LEAK = ("--mechanism", "reversed_leak")
FATAL = ["segfaults", "exits", "throws", "hangs", "undeclared_read", "null_callback", "wrong_valence"]
QUICK = ("--timeout", 2, "--memory-limit", 128)


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    wanted = [*FATAL, "sound_channel", "sound_synapse", "reads_before_start"]
    return some_planted(tmp_path_factory.mktemp("planted"), wanted)


def script_of(found):
    (result,) = found.values()
    return Path(result["witness"])


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("all")
    witnessed(folder, build(HARMFUL), "--strict")
    return {path.name.split("-")[0]: path for path in folder.iterdir()}


def test_scripts_are_short_and_need_only_arbor_and_numpy(scripts):
    assert len(scripts) > 20
    for script in scripts.values():
        tree = ast.parse(text := script.read_text())
        imported = {alias.name for node in ast.walk(tree) if isinstance(node, ast.Import) for alias in node.names}
        imported |= {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
        assert imported - sys.stdlib_module_names == {"arbor", "numpy"}
        assert len(text.splitlines()) <= 80


def test_a_script_is_shrunk(scripts):
    text = scripts["growing_synapse"].read_text()
    assert "[[(0, 0.02)]]" in text  # one event of five
    assert "simulate([cell()])" in text


def test_a_script_that_cannot_run_says_why(scripts, tmp_path):
    for other_build, reason in [(tmp_path / "gone.so", "gone.so"), (build(NMODL / "portable"), "reversed_leak")]:
        done = run_script(scripts["reversed_leak"], other_build)
        assert (done.returncode, reason in done.stderr) == (CANNOT_RUN, True)
    done = run_script(scripts["reversed_leak"], arbor="0.9.0")
    assert (done.returncode, "this is 0.9.0" in done.stderr) == (CANNOT_RUN, True)


@pytest.mark.parametrize("release", ["0.9.0", "0.10.0", "0.11.0"])
def test_scripts_use_the_api_of_the_catalogues_release(release, tmp_path):
    names = ["growing_synapse", "reversed_junction", "emptying_pool", "stale_copy"]
    found = witnessed(tmp_path, build([HARMFUL / f"{name}.mod" for name in names], release))
    assert {name: exit_code(result["witness"], arbor=release) for (name, _), result in found.items()} == dict.fromkeys(
        names, SHOWS
    )


def test_older_releases_get_no_script(tmp_path):
    (result,) = witnessed(tmp_path, build([HARMFUL / "reversed_leak.mod"], "0.8.1")).values()
    assert (result["witness"], "0.9 and later" in result["witness_note"]) == (None, True)


def test_warnings_get_a_script_only_under_strict(tmp_path):
    assert witnessed(tmp_path, build(HARMFUL), "-m", "ringing_gate") == {}
    assert list(tmp_path.iterdir()) == []
    assert script_of(witnessed(tmp_path, build(HARMFUL), "-m", "ringing_gate", "--strict")).exists()


@pytest.mark.parametrize("name", FATAL)
def test_a_crash_or_a_hang_happens_in_a_child(name, planted, tmp_path):
    script = script_of(witnessed(tmp_path, planted, "-m", name, *QUICK))
    assert exit_code(script) == SHOWS
    sound = "sound_synapse" if name == "throws" else "sound_channel"
    script.write_text(script.read_text().replace(f'"{name}"', f'"{sound}"'))
    assert exit_code(script) == HOLDS


def test_a_catalogue_that_kills_the_loader_has_a_script_only_for_that(tmp_path):
    found = witnessed(tmp_path, FAULTY, "-m", "null_table", "-m", "inward_leak")
    assert found["inward_leak", "dynamics.passive"]["witness"] is None
    assert exit_code(found["null_table", "metadata.pointers"]["witness"]) == SHOWS


def test_what_arbor_cannot_show_gets_a_reason_and_no_script(planted, tmp_path):
    (result,) = witnessed(tmp_path, planted, "-m", "reads_before_start").values()
    assert (result["witness"], "no guard" in result["witness_note"]) == (None, True)
    assert list(tmp_path.iterdir()) == []


def test_the_script_of_a_folder_outlives_the_build(tmp_path):
    (folder := tmp_path / "mod").mkdir()
    shutil.copy(HARMFUL / "reversed_leak.mod", folder)
    script = tmp_path / script_of(witnessed("proofs", "mod", cwd=tmp_path))
    shutil.rmtree(folder)
    assert exit_code(script) == SHOWS


def test_only_an_unedited_script_is_replaced(tmp_path):
    first = script_of(witnessed(tmp_path, build(HARMFUL), *LEAK))
    assert script_of(witnessed(tmp_path, build(HARMFUL), *LEAK, "--seed", 2)) == first
    first.write_text(edited := "# mine now\n" + first.read_text())
    (link := first.with_stem(first.stem + "-2")).symlink_to(tmp_path / "elsewhere")
    assert script_of(witnessed(tmp_path, build(HARMFUL), *LEAK)) not in (first, link)
    assert first.read_text() == edited
    assert not link.exists()


def test_a_folder_that_cannot_be_made_is_an_error(tmp_path):
    (tmp_path / "file").touch()
    done = mechcheck("check", build(HARMFUL), "--witness", tmp_path / "file")
    assert (done.returncode, done.stdout, "file" in done.stderr) == (2, "", True)


def test_names_stay_text(tmp_path):
    hostile = b"..\n\"\\{a}\xc3\xa9 #'"
    assert len(hostile) == len(b"reversed_leak")
    catalogue = tmp_path / 'a "b"\n{c}.so'
    catalogue.write_bytes(build(HARMFUL).read_bytes().replace(b"reversed_leak\0", hostile + b"\0"))
    found = witnessed(tmp_path / "proofs", catalogue, "-m", "..*", "--only", "dynamics")
    script = script_of(found)
    assert script.parent == tmp_path / "proofs"
    assert script.stem.replace("-", "_").isidentifier()
    assert exit_code(script) == SHOWS


def test_a_derived_mechanism_keeps_its_ions(tmp_path):
    found = witnessed(
        tmp_path, build(HARMFUL), "--derive", "pool=emptying_pool/ca=k", "-m", "pool", "--only", "company"
    )
    assert '"/ca=k"' in script_of(found).read_text()
    assert exit_code(script_of(found)) == SHOWS


def confirm(tmp_path, **environment):
    """The finding as JSON, and what the terminal and the page say."""
    files = ("--json", tmp_path / "r.json", "--html", tmp_path / "r.html")
    done = mechcheck("check", build(HARMFUL), *LEAK, "--confirm", "--no-timing", *files, env=os.environ | environment)
    assert done.returncode == 1
    (mechanism,) = json.loads((tmp_path / "r.json").read_text())["catalogues"][0]["mechanisms"]
    (result,) = (r for r in mechanism["results"] if r["status"] == "fail")
    return result, done.stdout, (tmp_path / "r.html").read_text()


def test_arbor_confirms(tmp_path):
    result, *texts = confirm(tmp_path, MECHCHECK_PYTHON=sys.executable)
    assert (result["confirmed"], result["witness"]) == (True, None)
    assert all("Arbor confirmed it" in text for text in texts)


@pytest.mark.parametrize(
    ("answer", "confirmed", "words"),
    [
        ("print('fine'); print('The claim holds.'); os._exit(0)", False, "Arbor did not confirm it. fine"),
        ("raise ImportError('half installed')", None, "Arbor could not be asked. Cannot run: half installed"),
        ("os._exit(1)", None, "Arbor could not be asked"),
    ],
)
def test_a_failure_stays_whatever_arbor_answers(answer, confirmed, words, tmp_path):
    (tmp_path / "arbor").mkdir()
    (tmp_path / "arbor" / "__init__.py").write_text(f"import os\n{answer}\n")
    result, *texts = confirm(tmp_path, MECHCHECK_PYTHON=sys.executable, PYTHONPATH=str(tmp_path), PYTHONUNBUFFERED="1")
    assert result["confirmed"] is confirmed
    assert all(words in text for text in texts)


def test_without_arbor_it_cannot_be_asked(tmp_path):
    result, terminal, _ = confirm(tmp_path, MECHCHECK_PYTHON="", PATH=str(tmp_path))
    assert result["confirmed"] is None
    assert "pip install arbor" in terminal


def test_the_tutorial_shows_its_script_whole(tmp_path):
    shown = (ROOT / "docs" / "tutorial.md").read_text().split("```python\n")[1].split("```")[0]
    shutil.copytree(ROOT / "docs/examples/tutorial/faulty", tmp_path / "mod")
    script = tmp_path / script_of(witnessed("proofs", "mod", cwd=tmp_path))

    def without_paths(text):
        return [line for line in text.splitlines() if not line.startswith(("CATALOGUE", "# Written by"))]

    assert without_paths(shown) == without_paths(script.read_text())
    assert exit_code(script, build(ROOT / "docs/examples/tutorial/fixed")) == HOLDS
