"""Runs inside a worker's embedded interpreter. The program holds a copy of this file."""

import ctypes
import json
import os
import runpy
import site
import sys
import traceback
from typing import Any

errors: list[str] = []  # tracebacks that the worker has yet to report


class CatalogueIsReady(BaseException):
    """Stops the script before it goes on to simulate, and before Arbor reads the catalogue."""


def adopt_environment() -> None:
    """Makes the embedded interpreter see what the user's own would."""
    found = json.loads(os.environ["MECHCHECK_PYTHON_ENVIRONMENT"])
    sys.executable, sys.prefix, sys.exec_prefix = found["executable"], found["prefix"], found["prefix"]
    sys.path[:] = found["path"]
    for folder in found["path"]:
        if folder.endswith("-packages"):
            site.addsitedir(folder)


def catalogue_modules() -> list[str]:
    files = {getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values())}
    libraries = sorted(os.path.realpath(file) for file in files if isinstance(file, str) and file.endswith(".so"))
    return [path for path in libraries if hasattr(ctypes.CDLL(path), "get_catalogue")]


def intercept_loading() -> None:
    try:
        arbor: Any = __import__("arbor")
    except ImportError:
        return
    load = arbor.load_catalogue

    def load_or_stop(path: Any) -> Any:
        if os.path.realpath(path) in catalogue_modules():
            raise CatalogueIsReady(os.path.realpath(path))
        return load(path)

    arbor.load_catalogue = load_or_stop


def note_error(kind: Any, error: Any, trace: Any) -> None:
    errors.append("".join(traceback.format_exception(kind, error, trace)).strip())


def find_catalogue() -> str:
    """The path of the catalogue, or "" with the reason in `errors`."""
    script = os.environ["MECHCHECK_PYTHON_SCRIPT"]
    adopt_environment()
    sys.argv = [script]
    sys.path.insert(0, os.path.dirname(os.path.abspath(script)))
    sys.excepthook = note_error
    sys.unraisablehook = lambda lost: note_error(lost.exc_type, lost.exc_value, lost.exc_traceback)
    intercept_loading()
    try:
        globals()["kept_alive"] = runpy.run_path(script, run_name="__main__")
    except CatalogueIsReady as ready:
        globals()["kept_alive"] = ready
        return str(ready)
    except BaseException as error:
        trace = error.__traceback__
        while trace and trace.tb_frame.f_code.co_filename != script:
            trace = trace.tb_next
        note_error(type(error), error, trace)
        return ""
    modules = catalogue_modules()
    if len(modules) != 1:
        errors.append(f"it must import one extension module that exports get_catalogue, but imports {len(modules)}")
    return modules[0] if len(modules) == 1 else ""
