"""With two independent faults in one mechanism, is each reported while the other is present, waived or deselected?"""

import argparse
import sys
import tempfile
from pathlib import Path

from helpers.fault_pairs import draw_pairs, hidden_faults

BATCH = 60  # mechanisms in one library


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1000, help="at most so many pairs")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()

    pairs, problems = list(draw_pairs(options.count, options.seed).items()), []
    for first in range(0, len(pairs), BATCH):
        with tempfile.TemporaryDirectory() as folder:
            found = hidden_faults(dict(pairs[first : first + BATCH]), Path(folder))
        print(*found, sep="\n", end="\n" * bool(found), flush=True)
        problems += found
    print(f"{len(pairs) - len({problem.split(':')[0] for problem in problems})} of {len(pairs)} pairs hide nothing")
    sys.exit(bool(problems))


if __name__ == "__main__":
    main()
