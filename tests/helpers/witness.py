"""Making witness scripts, and running them."""

import os
import re
import subprocess
import sys

from helpers.program import FAULTY, check, document
from helpers.toolchain import CACHE, build, compile_library, run, staged

SHOWS, HOLDS, CANNOT_RUN = 1, 0, 2

# Arbor would die of other mechanisms in the catalogue of planted faults, so this one passes on only some.
SUBSET = """#include <dlfcn.h>
struct record { void* functions[3]; };
extern "C" __attribute__((visibility("default"))) const void* get_catalogue(int* n) {
    auto all = ((const record* (*)(int*))dlsym(dlopen(WHOLE, RTLD_LAZY), "get_catalogue"))(n);
    static record some[] = {%s};
    *n = sizeof some / sizeof *some;
    return some;
}
"""


def some_planted(folder, wanted):
    """A catalogue of those planted mechanisms."""
    names = [m["name"] for m in document("inspect", FAULTY, "--no-curves")["catalogues"][0]["mechanisms"]]
    (folder / "some.cpp").write_text(SUBSET % ", ".join(f"all[{names.index(name)}]" for name in wanted))
    return compile_library(folder / "some.cpp", folder / "some.so", f'-DWHOLE="{FAULTY}"', "-ldl")


def witnessed(folder, *words, **options):
    """{(mechanism, rule): result} of the findings that `check --witness` has dealt with."""
    report = check(*words, "--witness", folder, "--no-timing", **options)
    return {(m["name"], r["rule"]): r for m in report["mechanisms"] for r in m["results"] if "witness" in r}


def installed_arbor(version):
    """A folder for PYTHONPATH with that release's Python package."""
    target = CACHE / f"package-{version}-python-{sys.version_info.major}.{sys.version_info.minor}"
    if not target.exists():
        with staged(target) as stage:
            pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--only-binary", ":all:"]
            run(*pip, "--target", stage, f"arbor=={version}")
    return target


def run_script(script, *arguments, arbor=None):
    """Runs it from another folder, with the tests' own Arbor or with that release."""
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    if arbor:
        environment["PYTHONPATH"] = str(installed_arbor(arbor))
    command = [sys.executable, str(script), *map(str, arguments)]
    done = subprocess.run(command, cwd="/", env=environment, capture_output=True, text=True, check=False, timeout=300)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def exit_code(script, *arguments, **options):
    return run_script(script, *arguments, **options).returncode


def numbers_of(script, *arguments):
    """The numbers that it prints after the name of its quantity."""
    measured = run_script(script, *arguments).stdout.splitlines()[0].split(": ", 1)[1]
    return [float(number) for number in re.findall(r"-?\d[\d.]*(?:e[-+]?\d+)?", measured)]


def build_corrected(folder, corrections, **options):
    """A catalogue of these files, each with its (old, new) replacements."""
    (folder := folder / "corrected").mkdir()
    for source, replacements in corrections.items():
        text = source.read_text()
        for old, new in replacements:
            assert old in text, f"{source.name} lacks {old}"
            text = text.replace(old, new)
        (folder / source.name).write_text(text)
    return build(folder, **options)


def assert_lint_free(*paths):
    """Scripts are put together in C++, so only what comes out can be linted. Their defaults are values."""
    rules = ("--select", "E9,F,B,W", "--ignore", "B006,B008")
    run(sys.executable, "-m", "ruff", "check", "--isolated", "--no-cache", *rules, *paths)
