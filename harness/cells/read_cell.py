"""Answers the request.json beside it with the user's Arbor. See reference_sim/model_files/arbor_request.hpp."""

from __future__ import annotations

import gc
import json
import math
import os
import re
from pathlib import Path
from typing import Any

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # Arbor imports NumPy, whose idle threads would cost more than the work

import arbor  # type: ignore[import-untyped]
from acc_decor import DecorReader, Json
from acc_scales import Cable, Location, Scales, length_of
from acc_syntax import Form, RefusalError, blamed_on, parse

FOLDER = Path(__file__).parent
SCRATCH = FOLDER / "input"  # older releases of Arbor read only from files
SWC_LABELS = {"soma": "(tag 1)", "axon": "(tag 2)", "dend": "(tag 3)", "apic": "(tag 4)"}
MAX_CVS = 2e7  # that of a model
KINDS = ("morphology", "label-dict", "decor", "cv-policy")


def saved(text: str) -> str:
    SCRATCH.write_text(text, encoding="utf-8")
    return str(SCRATCH)


def load_component(form: Form) -> Any:
    """Arbor refuses any format version but its own, though morphologies and labels have not changed."""
    arbor.write_component(arbor.label_dict(), str(SCRATCH))
    header = " ".join(parse(SCRATCH.read_text(), "Arbor").items[1].text.split())
    text = f"(arbor-component {header}" + "\n" * (form.line - 1) + form.text + ")"
    with blamed_on(form.source):
        return arbor.load_component(saved(text)).component


def sort_components(files: list[Json]) -> dict[str, list[Form]]:
    found: dict[str, list[Form]] = {kind: [] for kind in KINDS}
    for file in files:
        component = parse(file["text"], file["source"]).arguments(2, 2)[1]
        for form in component.arguments() if component.head == "cable-cell" else [component]:
            if form.head not in found:
                raise form.refusal(f"the simulator cannot represent {form.brief()}")
            found[form.head].append(form)
    for decor in found["decor"]:  # where the policy used to be
        for entry in decor.arguments():
            if entry.head == "default" and entry.arguments(1, 1)[0].head == "cv-policy":
                found["cv-policy"].append(entry.items[1])
                decor.items.remove(entry)
    return found


def from_segments(rows: list[list[Any]]) -> Any:
    tree = arbor.segment_tree()
    for parent, length, near_radius, far_radius, tag, near_z, far_z in rows:
        across = math.sqrt(max(length**2 - (far_z - near_z) ** 2, 0))
        ends = arbor.mpoint(0, 0, near_z, near_radius), arbor.mpoint(across, 0, far_z, far_radius)
        tree.append(parent if parent >= 0 else arbor.mnpos, *ends, tag)
    return arbor.morphology(tree)


def load_neuroml(request: Json) -> Any:
    text = re.sub(r"^\s*<\?xml[^>]*>", "", request["neuroml"]["text"])  # it is UTF-8 now, whatever it says
    document = arbor.neuroml(saved(text))
    loaders = dict.fromkeys(document.morphology_ids(), document.morphology)
    loaders.update(dict.fromkeys(document.cell_ids(), document.cell_morphology))
    choices = document.cell_ids() or document.morphology_ids()
    name = request.get("neuroml_id", choices[0] if len(choices) == 1 else None)
    if name not in loaders:
        raise ValueError(f'choose a cell or morphology with "id"; the file has {", ".join(loaders) or "none"}')
    loaded = loaders[name](name, allow_spherical_root=request["has_spherical_root"])
    if loaded is None:
        raise ValueError(f"{name} has no morphology")
    return loaded


def load_morphology(request: Json, stored: list[Form]) -> tuple[Any, Any]:
    """With the labels that come with it."""
    count = len(stored) + sum(bool(request.get(key)) for key in ("segments", "asc", "neuroml"))
    if count != 1:
        raise RefusalError(f"{request['origin']}: the cell needs one morphology, and it has {count}")
    if stored:
        return load_component(stored[0]), arbor.label_dict()
    if request["segments"]:
        return from_segments(request["segments"]), arbor.label_dict()
    with blamed_on(request["asc" if "asc" in request else "neuroml"]["source"]):
        loaded = arbor.load_asc(saved(request["asc"]["text"])) if "asc" in request else load_neuroml(request)
        return loaded.morphology, loaded.labels


def segment_rows(morphology: Any) -> list[tuple[int, float, float, float, int]]:
    """Branch after branch, which keeps their numbers."""
    rows: list[tuple[int, float, float, float, int]] = []
    last_of: dict[int, int] = {}
    for branch in range(morphology.num_branches):
        last_of[branch] = last_of.get(morphology.branch_parent(branch), -1)
        for segment in morphology.branch_segments(branch):
            rows.append((last_of[branch], length_of(segment), segment.prox.radius, segment.dist.radius, segment.tag))
            last_of[branch] = len(rows) - 1
    return rows


class Resolver:
    """Asks Arbor what expressions mean on one morphology."""

    def __init__(self, morphology: Any, labels: Any) -> None:
        self.morphology, self.labels = morphology, labels
        self.cell = arbor.cable_cell(morphology, arbor.decor(), labels)
        self.extents: dict[str, list[Cable]] = {}

    def cables(self, form: Form) -> list[Cable]:
        with blamed_on(form.place):
            return [(c.branch, c.prox, c.dist) for c in self.cell.cables(form.text)]

    def locations(self, form: Form) -> list[Location]:
        with blamed_on(form.place):
            return [(at.branch, at.pos) for at in self.cell.locations(form.text)]

    def extent(self, form: Form) -> list[Cable]:
        if form.text not in self.extents:
            try:
                self.extents[form.text] = self.cables(form)
            except RefusalError:
                self.extents[form.text] = [(branch, at, at) for branch, at in self.locations(form)]
        return self.extents[form.text]

    def cv_boundaries(self, policy: Form) -> list[Location]:
        with blamed_on(policy.place):
            length = sum(row[1] for row in segment_rows(self.morphology))
            for kind, number in re.findall(r"\(\s*(max-extent|fixed-per-branch)\s+([-+.\deE]+)", policy.text):
                count = length / float(number) if kind == "max-extent" else float(number) * self.morphology.num_branches
                if not 0 < count <= MAX_CVS:
                    raise policy.refusal(f"({kind} {number}) gives no CVs, or more than the limit of {MAX_CVS:g}")
            decor = arbor.decor()
            if hasattr(decor, "discretization"):  # up to Arbor 0.10
                decor.discretization(policy.text)
                cell = arbor.cable_cell(self.morphology, decor, self.labels)
            else:
                cell = arbor.cable_cell(self.morphology, decor, self.labels, arbor.cv_policy(policy.text))
            cvs = arbor.cv_data(cell)
            return [(head.branch, head.prox) for head in (cvs.cables(cv)[0] for cv in range(1, cvs.num_cv))]


def expression(given: Json) -> Form:
    """One from the model file, where a label needs no quotes of its own."""
    source, _, line = given["source"].rpartition(":")
    text = given["text"].strip()
    return Form(source, int(line), text if text.startswith(("(", '"')) else f'"{text}"')


def answer(request: Json) -> Json:
    stored = sort_components(request["components"])
    morphology, labels = load_morphology(request, stored["morphology"])
    rows = segment_rows(morphology)
    if not any(length > 0 for _, length, *_ in rows):
        raise RefusalError(f"{request['origin']}: the morphology is empty")
    if not all(0 <= size < math.inf for row in rows for size in row[1:4]):
        raise RefusalError(f"{request['origin']}: the morphology has a size that is negative or not finite")
    named = {}
    for form in stored["label-dict"]:
        with blamed_on(form.place):
            labels.append(load_component(form))
        named.update({d.items[1].string(): d.items[2] for d in form.arguments() if d.head == "iexpr-def"})
    if request["segments"]:
        labels.append(arbor.label_dict({name: tag for name, tag in SWC_LABELS.items() if name not in labels}))
    with blamed_on(request["origin"]):
        resolver = Resolver(morphology, labels)
    reader = DecorReader(resolver.cables, resolver.locations, Scales(morphology, named, resolver.extent))
    result: Json = {
        "segments": [] if request["segments"] else rows,
        "regions": {given["text"]: resolver.cables(expression(given)) for given in request["regions"]},
        "locsets": {given["text"]: resolver.locations(expression(given)) for given in request["locsets"]},
        "decors": [{"source": form.source, "text": reader.text_of(form.arguments())} for form in stored["decor"]],
    }
    if "cv_policy" in request:
        result["cv_boundaries"] = resolver.cv_boundaries(expression(request["cv_policy"]))
    elif stored["cv-policy"] and not request["ignores_stored_policy"]:
        result["cv_boundaries"] = resolver.cv_boundaries(stored["cv-policy"][-1].arguments(1, 1)[0])
    return result


def main() -> None:
    gc.freeze()  # so that no collection has to walk through NumPy
    request = json.loads((FOLDER / "request.json").read_text(encoding="utf-8"))
    try:
        with blamed_on(request["origin"]):
            (FOLDER / "answer.json").write_text(json.dumps(answer(request), allow_nan=False))
    except RefusalError as refusal:
        (FOLDER / "refusal.txt").write_text(str(refusal), encoding="utf-8")


if __name__ == "__main__":
    main()
