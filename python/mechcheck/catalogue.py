"""Metadata, under the names that Arbor's Python API uses."""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ._program import MechcheckError, PathLike, as_words, run


@dataclass(frozen=True)
class MechanismField:
    units: str
    default: float
    min: float
    max: float


@dataclass(frozen=True)
class IonDependency:
    write_int_con: bool
    write_ext_con: bool
    write_rev_pot: bool
    read_rev_pot: bool


@dataclass(frozen=True)
class MechanismInfo:
    kind: str
    globals: dict[str, MechanismField]
    parameters: dict[str, MechanismField]
    state: dict[str, MechanismField]
    ions: dict[str, IonDependency]
    linear: bool
    post_events: bool
    random_variables: list[str]


def _fields(entries: list[dict[str, Any]]) -> dict[str, MechanismField]:
    return {
        f["name"]: MechanismField(f["unit"], *(math.nan if f[k] is None else f[k] for k in ("default", "min", "max")))
        for f in entries
    }


def _info(entry: dict[str, Any]) -> MechanismInfo:
    if "kind" not in entry:
        raise MechcheckError(entry["results"][0]["message"])
    flags = ("write_int_concentration", "write_ext_concentration", "write_rev_potential", "read_rev_potential")
    return MechanismInfo(
        kind=entry["kind"],
        globals=_fields(entry["globals"]),
        parameters=_fields(entry["parameters"]),
        state=_fields(entry["state"]),
        ions={ion["name"]: IonDependency(*(ion[flag] for flag in flags)) for ion in entry["ions"]},
        linear=entry["linear"],
        post_events=entry["post_events"],
        random_variables=[variable["name"] for variable in entry["random_variables"]],
    )


class Catalogue:
    """A catalogue file and the mechanisms derived from it. The file is never loaded into this process."""

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path).absolute()
        self.derivations: list[str] = []
        described = self._inspect(self.derivations)
        self.arbor: list[str] = described["arbor"]
        self._entries = {m["name"]: m for m in described["mechanisms"]}

    def _inspect(self, derivations: list[str], name: str | None = None) -> Any:
        options = as_words({"derive": derivations, "mechanism": name})
        return json.loads(run("inspect", options, [self.path])["json"])["catalogues"][0]

    def _entry(self, name: str) -> Any:
        if name in self._entries:
            return self._entries[name]
        try:
            return {m["name"]: m for m in self._inspect(self.derivations, name)["mechanisms"]}[name]
        except MechcheckError as error:
            raise KeyError(str(error)) from None

    def __getitem__(self, name: str) -> MechanismInfo:
        """Also for a name that spells out its derivation, such as "pas/e=-80"."""
        return _info(self._entry(name))

    def __contains__(self, name: object) -> bool:
        try:
            return isinstance(name, str) and bool(self._entry(name))
        except KeyError:
            return False

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __repr__(self) -> str:
        return f"<Catalogue {self.path}: {len(self)} mechanisms>"

    def keys(self) -> list[str]:
        return list(self)

    def is_derived(self, name: str) -> bool:
        """Whether the name has been derived, or can be derived implicitly."""
        return name in self and bool(self._entry(name).get("declared_name", name) != name)

    def derive(
        self, name: str, parent: str, globals: Mapping[str, float] | None = None, ions: Mapping[str, str] | None = None
    ) -> None:
        """Adds a mechanism with other globals or ion names. The parent may be derived itself."""
        changes = [f"{key}={float(value)!r}" for key, value in (globals or {}).items()]
        changes += [f"{old}={new}" for old, new in (ions or {}).items()]
        spelled = parent + ("," if "/" in parent else "/") + ",".join(changes) if changes else parent
        derivations = [*self.derivations, f"{name}={spelled}"]
        self._entries = {m["name"]: m for m in self._inspect(derivations)["mechanisms"]}
        self.derivations = derivations


def load_catalogue(path: PathLike) -> Catalogue:
    return Catalogue(path)
