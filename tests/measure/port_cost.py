"""Compares the time of checking the allen catalogue against its NEURON originals with that of building it."""

import os
import sys
import tempfile
from pathlib import Path

from folder_speed import timed
from helpers import toolchain
from helpers.neuron import allen_originals
from helpers.program import check, findings

MOST_OF_BUILD = 0.5


def main():
    with tempfile.TemporaryDirectory() as name:
        library = Path(name) / "measured-catalogue.so"
        building = timed(lambda: toolchain.build_with_arbor("measured", toolchain.arbor_sources("allen"), Path(name)))
        print(f"arbor-build-catalogue  {building[0]:5.1f} s; of CPU {building[1]:5.1f} s")
        os.environ["XDG_CACHE_HOME"] = name
        reports = []
        for run in ("filling the cache", "with the cache filled"):
            clock, cpu = timed(lambda: reports.append(check(library, "--neuron", allen_originals())))
            print(f"{run:22} {clock:5.1f} s: {clock / building[0]:.3f}; of CPU {cpu:5.1f} s: {cpu / building[1]:.3f}")
    differences = [found for found in findings(reports[-1]) if found[1].startswith("neuron.")]
    print(f"target < {MOST_OF_BUILD} with the cache filled; differences from NEURON: {differences or 'none'}")
    return 0 if clock < MOST_OF_BUILD * building[0] and not differences else 1


if __name__ == "__main__":
    sys.exit(main())
