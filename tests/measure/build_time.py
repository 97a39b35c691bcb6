"""Times a newcomer's first `scripts/check` against that of an earlier commit, and the loop of editing a rule.

Both are clean copies of a commit, without ccache. They run in turns, since a machine's speed drifts.
"""

import argparse
import os
import statistics
import tempfile
import time
from pathlib import Path

from helpers.toolchain import ROOT, run

LAST_WITHOUT_FULL_OPTIMISATION = "b6dfa4f"
UNCACHED = os.environ | {"CCACHE_DISABLE": "1"}


def seconds_of(*command, **options):
    start = time.monotonic()
    run(*command, **options)
    return time.monotonic() - start


def first_check(commit, folder):
    folder.mkdir()
    run("git", "-C", ROOT, "archive", "--output", folder / "tree.tar", commit)
    run("tar", "-xf", "tree.tar", cwd=folder)
    return seconds_of(folder / "scripts" / "check", env=UNCACHED)


def rebuilds(folder):
    run(folder / "scripts" / "build", env=UNCACHED)
    for file in sorted((folder / "suites" / "rules").glob("*.cpp")):
        file.write_text(file.read_text() + "// edited\n")
        yield seconds_of(folder / "scripts" / "build", env=UNCACHED), file.name


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", default=LAST_WITHOUT_FULL_OPTIMISATION, metavar="COMMIT")
    parser.add_argument("--rounds", type=int, default=2)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        pairs = [
            [first_check(commit, Path(scratch, f"{commit}-{number}")) for commit in (options.against, "HEAD")]
            for number in range(options.rounds)
        ]
        before, now = (statistics.mean(times) for times in zip(*pairs, strict=True))
        print(f"scripts/check: {now:.0f} s, {now / before:.2f} times the {before:.0f} s of {options.against}")
        times = sorted(rebuilds(Path(scratch, "HEAD-0")))
    print(f"scripts/build after an edit to a rule: {times[0][0]:.1f} to {times[-1][0]:.1f} s, for {times[-1][1]}")


if __name__ == "__main__":
    main()
