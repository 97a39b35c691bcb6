"""Times a clean build of HEAD, with its tests and without ccache, against that of the first release.

The two run side by side, with one compiler each, because a machine's speed drifts from one build to the next.
"""

import argparse
import os
import resource
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from helpers.toolchain import ROOT, run

FIRST_RELEASE = "e69a8a1"


def cpu_seconds_of_build(commit):
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        run("git", "-C", ROOT, "archive", "--output", folder / "tree.tar", commit)
        run("tar", "-xf", "tree.tar", cwd=folder)
        options = {"cwd": folder, "env": os.environ | {"CCACHE_DISABLE": "1"}}
        run("cmake", "-S", ".", "-B", "build", "-G", "Ninja", "-DMECHCHECK_TESTS=ON", **options)
        run("cmake", "--build", "build", "--parallel", 1, **options)
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", default=FIRST_RELEASE, metavar="COMMIT")
    against = parser.parse_args().against
    with ProcessPoolExecutor(2) as pool:
        before, now = pool.map(cpu_seconds_of_build, (against, "HEAD"))
    print(f"{against}: {before:.0f} s of CPU; HEAD: {now:.0f} s: {now / before:.2f}   target <= 1")


if __name__ == "__main__":
    main()
