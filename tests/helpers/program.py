"""Running the built program and reading what it says."""

import json
import subprocess

from helpers.toolchain import BUILD, ROOT

PROGRAM = BUILD / "bin" / "mechcheck"
REFERENCE = BUILD / "lib" / "mechcheck" / "reference-catalogue.so"
FAULTY = BUILD / "lib" / "tests" / "faulty-catalogue.so"
LEGACY = BUILD / "lib" / "tests" / "faulty-legacy-catalogue.so"
WHOLE = BUILD / "lib" / "tests" / "faulty-whole-catalogue.so"
NMODL = ROOT / "catalogues" / "nmodl"
EXAMPLES = ROOT / "suites" / "rules" / "examples"

# On a busy machine, a sound call must end, and the planted hoarder reach the limit, before the timeout.
QUICK = ("--timeout", 2, "--memory-limit", 128, "--no-timing")


def mechcheck(*words, **options):
    command = [str(word) for word in (PROGRAM, *words)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=False, timeout=600, **options)


def document(*words, **options):
    """The JSON that a command writes."""
    done = mechcheck(*words, "--json", "-", **options)
    assert done.returncode in (0, 1), done.stderr
    return json.loads(done.stdout)


def check(*words, **options):
    """The report on the first catalogue."""
    return document("check", *words, **options)["catalogues"][0]


def findings(catalogue):
    """{(mechanism, rule): gravest status} of all failures and warnings; the mechanism is "" for the whole catalogue."""
    owners = [("", catalogue), *((m["name"], m) for m in catalogue["mechanisms"])]
    return {
        (name, result["rule"]): result["status"]
        for name, owner in owners
        for result in reversed(owner["results"])
        if result["status"] in ("fail", "warn")
    }


def repeated_findings(catalogue):
    """The (mechanism, rule) that have more than one failure or warning."""
    shown = [
        (m["name"], r["rule"]) for m in catalogue["mechanisms"] for r in m["results"] if r["status"] in ("fail", "warn")
    ]
    return {found for found in shown if shown.count(found) > 1}


def result_of(catalogue, mechanism, rule):
    owner = next(m for m in catalogue["mechanisms"] if m["name"] == mechanism) if mechanism else catalogue
    return next(result for result in owner["results"] if result["rule"] == rule)
