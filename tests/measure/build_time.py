"""Times a clean build of HEAD, with its tests and without ccache, against that of the first release."""

import argparse
import os
import resource
import tempfile
import time
from pathlib import Path

from helpers.toolchain import ROOT, run

FIRST_RELEASE = "e69a8a1"


def cpu_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def time_build(commit):
    """The elapsed and the CPU seconds of configuring and building."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        run("git", "-C", ROOT, "archive", "--output", folder / "tree.tar", commit)
        run("tar", "-xf", "tree.tar", cwd=folder)
        options = {"cwd": folder, "env": os.environ | {"CCACHE_DISABLE": "1"}}
        start, cpu_start = time.monotonic(), cpu_seconds()
        run("cmake", "-S", ".", "-B", "build", "-G", "Ninja", "-DMECHCHECK_TESTS=ON", **options)
        run("cmake", "--build", "build", "--parallel", len(os.sched_getaffinity(0)), **options)
        return time.monotonic() - start, cpu_seconds() - cpu_start


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", default=FIRST_RELEASE, metavar="COMMIT")
    against = parser.parse_args().against
    times = {commit: time_build(commit) for commit in (against, "HEAD")}
    for commit, (elapsed, cpu) in times.items():
        print(f"{commit:10} {elapsed:6.0f} s, {cpu:6.0f} s of CPU")
    elapsed, cpu = (now / before for now, before in zip(times["HEAD"], times[against], strict=True))
    print(f"ratio      {elapsed:6.2f},   {cpu:6.2f}   target <= 1")


if __name__ == "__main__":
    main()
