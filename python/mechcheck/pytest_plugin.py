"""`pytest --mechcheck=my-catalogue.so` adds one test for each mechanism and rule."""

import shlex
import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

from ._program import MechcheckError, run
from .results import CheckReport, Result


class MechcheckWarning(UserWarning):
    """A rule found something legal but risky."""


class RuleItem(pytest.Item):
    def __init__(self, *, result: Result, strict: bool, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.result = result
        self.strict = strict

    def runtest(self) -> None:
        result = self.result
        text = f"{result.message}\nFix: {result.fix}\nRerun: {result.reproduce}"
        if result.status == "fail" or (result.status == "warn" and self.strict):
            pytest.fail(text, pytrace=False)
        if result.status == "warn":
            warnings.warn(MechcheckWarning(text), stacklevel=1)
        if result.status == "waived":
            pytest.xfail(result.waiver)
        if result.status == "skip":
            pytest.skip(result.message)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, self.name.replace("::", " ")  # or pytest would show the rule's dot as ::


class CatalogueFile(pytest.File):
    def collect(self) -> Iterator[RuleItem]:
        words = shlex.split(self.config.getoption("mechcheck_args") or self.config.getini("mechcheck_args"))
        try:
            report = CheckReport(run("check", words, [self.path], {"json": None, "html": None}))
        except MechcheckError as error:
            raise self.CollectError(str(error)) from None
        unused = [
            Result("", None, f"configuration.{k}", "warn", text)
            for k, text in enumerate(report.data["configuration_warnings"])
        ]
        seen: Counter[str] = Counter()
        for result in report.results + unused:
            backend = "" if result.backend == "cpu" else "[gpu, emulated]" if result.emulated else "[gpu]"
            owner = "" if result.mechanism is None else result.mechanism.encode("unicode_escape").decode() + "::"
            name = owner + result.rule + backend
            seen[name] += 1
            name += f"#{seen[name]}" if seen[name] > 1 else ""
            yield RuleItem.from_parent(self, name=name, result=result, strict=report.data["run"]["strict"])


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("mechcheck")
    group.addoption(
        "--mechcheck", action="append", default=[], metavar="CAT.so", help="check this catalogue or folder of NMODL"
    )
    group.addoption("--mechcheck-args", default="", metavar="OPTIONS", help="further options for `mechcheck check`")
    parser.addini("mechcheck", "catalogues to check", type="paths")
    parser.addini("mechcheck_args", "further options for `mechcheck check`")


@pytest.hookimpl(tryfirst=True)  # before -k and -m select
def pytest_collection_modifyitems(session: pytest.Session, config: pytest.Config, items: list[pytest.Item]) -> None:
    for name in config.getoption("mechcheck") or config.getini("mechcheck"):
        path = Path(name).absolute()
        nodeid = str(path.relative_to(config.rootpath) if path.is_relative_to(config.rootpath) else path)
        items.extend(session.genitems(CatalogueFile.from_parent(session, path=path, nodeid=nodeid)))
