"""Finding and running the program."""

import os
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NoReturn

PathLike = str | os.PathLike[str]
Option = PathLike | bool | float | Iterable[PathLike | float] | None


class MechcheckError(Exception):
    """An input could not be used, or a simulation stopped. The message names the cause."""


def _prefix() -> Path:
    """The package itself, or the build folder that MECHCHECK_BUILD names when the sources are run in place."""
    package = Path(__file__).parent
    return (
        package if (package / "bin").exists() else Path(os.environ.get("MECHCHECK_BUILD", package.parents[1] / "build"))
    )


def reference_catalogue() -> Path:
    """The bundled catalogue, which Arbor 0.11 and 0.12 can load too."""
    return _prefix() / "lib" / "mechcheck" / "reference-catalogue.so"


def _environment() -> dict[str, str]:
    """So that the program uses this environment's Python and Arbor, even if it is not activated."""
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", os.defpath)])
    return {"MECHCHECK_PYTHON": sys.executable, **os.environ, "PATH": path}


def main() -> NoReturn:
    os.execve(_prefix() / "bin" / "mechcheck", ["mechcheck", *sys.argv[1:]], _environment())


def as_words(options: Mapping[str, Option]) -> list[str]:
    """max_slowdown=5 becomes --max-slowdown=5, True a flag, and a list a repeated option."""
    words = []
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if isinstance(value, bool) or value is None:
            words += [flag] if value else []
        elif isinstance(value, str | os.PathLike | int | float):
            words.append(f"{flag}={value}")
        else:
            words += [f"{flag}={item}" for item in value]
    return words


def run(
    command: str, options: Sequence[str], operands: Iterable[PathLike], outputs: Sequence[str] = ("json",)
) -> dict[str, str]:
    """The text of each output, by the name of its option, and what the program showed, under "shown"."""
    with tempfile.TemporaryDirectory(prefix="mechcheck-") as folder:
        files = {name: Path(folder) / name for name in outputs}
        words = [
            str(_prefix() / "bin" / "mechcheck"),
            command,
            *options,
            *as_words(files),
            "--",
            *(os.fspath(operand) for operand in operands),
        ]
        done = subprocess.run(words, capture_output=True, encoding="utf-8", env=_environment(), check=False)
        if done.returncode not in (0, 1) or not all(file.exists() for file in files.values()):
            raise MechcheckError(
                done.stderr.removeprefix("mechcheck: ").strip() or f"mechcheck ended with {done.returncode}"
            )
        return {"shown": done.stdout} | {name: file.read_text(encoding="utf-8") for name, file in files.items()}
