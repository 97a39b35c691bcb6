"""Runs clang-tidy on every C++ file that git tracks, or on those of the folders named, in the build's own units."""

import json
import os
import re
import shlex
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pybind11

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build"
Flags = tuple[str, ...]

# For what the tests and scripts compile themselves.
OTHER_FLAGS = (
    "-std=c++20",
    f"-I{ROOT}",
    f"-isystem{pybind11.get_include()}",
    f"-isystem{sysconfig.get_path('include')}",
)


def run(*words: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(words, cwd=BUILD, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False)


def sources_of(unit: Path) -> list[Path]:
    """A .cxx file is a generated list of includes."""
    return [ROOT / name for name in re.findall(r'"(.+)"', unit.read_text())] if unit.suffix == ".cxx" else [unit]


def clang_flags(words: list[str]) -> Flags:
    """Without what only GCC reads: its parameters, and its precompiled header."""
    return tuple(
        w for w in words if not w.startswith(("--param", "-Winvalid-pch", "-include")) and "cmake_pch" not in w
    )


def plan(folders: list[str]) -> list[tuple[Path, Flags]]:
    """The translation units with their flags, the largest first."""
    listed = run("git", "-C", ROOT, "ls-files", "-z", *folders).stdout.split("\0")
    wanted = {ROOT / name for name in listed if name.endswith(".cpp")}
    unbuilt = set(wanted)
    jobs: dict[Path, Flags] = {}
    for entry in json.loads((BUILD / "compile_commands.json").read_text()):
        unit, words = Path(entry["file"]).resolve(), shlex.split(entry["command"])
        if wanted.intersection(sources_of(unit)):
            unbuilt.difference_update(sources_of(unit))
            jobs[unit] = clang_flags(words[1 : words.index("-o")])
    jobs |= dict.fromkeys(unbuilt, OTHER_FLAGS)
    return sorted(jobs.items(), key=lambda job: -sum(file.stat().st_size for file in sources_of(job[0])))


def lint(unit: Path, flags: Flags) -> bool:
    done = run("clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", unit, "--", *flags)
    findings = re.sub(r"(?m)^\d+ warnings? generated\.\n", "", done.stdout)
    print(f"clang-tidy: {unit.stem}\n{findings}", end="", flush=True)
    return done.returncode == 0


if __name__ == "__main__":
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        verdicts = list(pool.map(lambda job: lint(*job), plan(sys.argv[1:])))
    sys.exit(0 if verdicts and all(verdicts) else 1)
