"""`record.json`: what a run read and what came out, so that it can be verified later.

Every later release must open every version of it. `tests/review/records/` has one of each.
"""

import hashlib
import json
import math
import os
import platform
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from wltlang.arrays import Axis, Bands, Floats
from wltlang.compiler import Compiled
from wltlang.diagnostics import error
from wltlang.engine.evaluator import Tabulation
from wltlang.engine.results import Results, axes_of
from wltlang.grammar import syntax as s
from wltlang.grammar.files import file_size
from wltlang.model.data import File
from wltlang.review.facts import kind_of, nodes_of, written
from wltlang.review.versions import WORDING
from wltlang.version import __version__

FORMAT, VERSION = "wltlang-record", 1
MOST_FIGURES = 1_000  # for one measure in one scenario; beyond this, sums of consecutive cells
_LIBRARIES = ("numpy", "scipy")


class _Part(BaseModel):
    # Unknown fields are passed over, so that a later release may add some within a version.
    model_config = ConfigDict(frozen=True, defer_build=True, allow_inf_nan=False)


class Input(_Part):
    path: str  # from the spec's folder
    role: Literal["spec", "data"]
    sha256: str


class Column(_Part):
    """One measure, cell by cell. A figure is the sum of `run` cells; None if all are empty."""

    run: int = Field(ge=1)
    empty: int
    figures: list[float | None]


class Outcome(_Part):
    axes: dict[str, list[str]]  # the labels of each, outermost axis first
    measures: dict[str, Column]


class Record(_Part):
    format: Literal["wltlang-record"]
    version: int
    software: dict[str, str]
    spec: str  # from the record's folder
    changes: list[str]  # `--set`
    scenarios: list[str]
    tables: list[str]
    seeds: dict[str, int]
    files: list[Input]
    facts: dict[str, str]
    results: dict[str, dict[str, Outcome]]  # by table, and then by scenario


def record_text(
    compiled: Compiled,
    results: Results,
    folder: Path,
    changes: Sequence[str] = (),
    scenarios: Sequence[str] = (),
    tables: Sequence[str] = (),
) -> str:
    """`folder` is where the record goes, and the rest is as on the command line.

    A record holds no time, so the same run writes the same bytes.
    """
    record = Record(
        format="wltlang-record",
        version=VERSION,
        software=software(),
        spec=_relative(_spec_path(compiled), folder),
        changes=list(changes),
        scenarios=list(scenarios),
        tables=list(tables),
        seeds=_seeds(compiled),
        files=files_of(compiled),
        facts=facts_of(compiled),
        results={
            name: {scenario: _outcome(part) for scenario, part in table.scenarios.items()}
            for name, table in results.tables.items()
        },
    )
    return _dumped(record.model_dump(), "") + "\n"


def software() -> dict[str, str]:
    libraries = {name: version(name) for name in _LIBRARIES}
    return {"wltlang": __version__, **libraries, "python": platform.python_version()}


def _dumped(content: object, indent: str) -> str:
    """A list of figures or labels stays on one line."""
    inner = indent + " "
    if isinstance(content, dict) and content:
        lines = (f"{inner}{_dumped(k, '')}: {_dumped(v, inner)}" for k, v in content.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(content, list) and content and isinstance(content[0], dict):
        return "[\n" + ",\n".join(inner + json.dumps(item) for item in content) + f"\n{indent}]"
    return json.dumps(content, allow_nan=False)


def read_record(path: Path) -> Record:
    file_size(path, None)
    fix = "name the record.json that `wltlang run --out` wrote, as it was written"
    try:
        content = json.loads(path.read_bytes())
    except (ValueError, RecursionError):
        raise error("E830", f"{path} is not a record: it is not JSON", fix=fix) from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise error("E830", f"{path} is not a record of a wltlang run", fix=fix)
    if isinstance(found := content.get("version"), int) and found > VERSION:
        message = f"{path} is a record of version {found}, and this wltlang reads up to {VERSION}"
        raise error("E831", message, fix="upgrade wltlang to a newer version")
    try:
        record = Record.model_validate(content)
    except ValidationError as problem:
        field = ".".join(map(str, problem.errors()[0]["loc"]))
        raise error("E830", f"{path} is damaged at `{field}`", fix=fix) from None
    for name, outcomes in record.results.items():
        for outcome in outcomes.values():
            size = math.prod(map(len, outcome.axes.values()))
            if any(len(c.figures) != math.ceil(size / c.run) for c in outcome.measures.values()):
                raise error("E830", f"{path} is damaged at `results.{name}`", fix=fix)
    return record


def _spec_path(compiled: Compiled) -> Path:
    source = compiled.spec.documents[0].source
    return source.folder / Path(source.name).name


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.parent.resolve() / path.name, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.resolve().as_posix()


def files_of(compiled: Compiled) -> list[Input]:
    home, found = _spec_path(compiled).parent, {}
    for source in (document.source for document in compiled.spec.documents):
        path = source.folder / Path(source.name).name
        content = path.read_bytes() if path.is_file() else source.text.encode()
        name, digest = _relative(path, home), hashlib.sha256(content).hexdigest()
        found[name] = Input(path=name, role="spec", sha256=digest)
    for node in nodes_of(compiled.model):
        if isinstance(node, File):
            name = str(node.path) if node.supplied is not None else _relative(node.path, home)
            found[name] = Input(path=name, role="data", sha256=node.digest)
    return list(found.values())


def _seeds(compiled: Compiled) -> dict[str, int]:
    found: dict[str, int] = {}
    for node in nodes_of(compiled.model):
        if isinstance(seed := getattr(node, "seed", None), int):
            name = node.where.name or node.word
            found[name if found.get(name, seed) == seed else f"{name} (seed {seed})"] = seed
    return found


def facts_of(compiled: Compiled) -> dict[str, str]:
    """Each line of the spec that may move a result, by name, after any `--set`."""
    facts = {}
    named = [*compiled.base.shared.definitions.items()]
    for name, statement in (
        *named,
        *((f"scenario {n}", x) for n, x in compiled.spec.scenarios.items()),
    ):
        if isinstance(statement, s.Block):
            facts[name] = kind_of(statement)
            joint = ": " if statement.keyword.text == "scenario" else "."
            for line in (line for line in statement.properties if line.words[-1] not in WORDING):
                facts[name + joint + ".".join(line.words)] = written(line.value)
            for plan in statement.plans:
                facts[f"{name}: {written(plan.selector)}"] = " then ".join(
                    map(written, plan.phases)
                )
        elif isinstance(statement, s.Let):
            facts[name] = written(statement.value)
        else:
            facts[name] = " + ".join(part.text for part in statement.parts)
    return facts


def labels_of(axis: Axis) -> list[str]:
    return [str(band) for band in axis.labels] if isinstance(axis, Bands) else list(axis.labels)


def _outcome(part: Tabulation) -> Outcome:
    axes = axes_of(part)
    shape = tuple(map(len, axes))
    run = max(1, math.ceil(math.prod(shape) / MOST_FIGURES))
    measures = {
        name: column_of(np.broadcast_to(value.onto(axes), shape), run)
        for name, value in part.measures.items()
    }
    return Outcome(axes={axis.name: labels_of(axis) for axis in axes}, measures=measures)


def column_of(values: Floats, run: int) -> Column:
    flat = values.ravel()
    starts, is_empty = np.arange(0, len(flat), run), np.isnan(flat)
    sums = np.add.reduceat(np.where(is_empty, 0.0, flat), starts).tolist() if len(flat) else []
    is_blank = np.logical_and.reduceat(is_empty, starts).tolist() if len(flat) else []
    figures = [None if blank else x for x, blank in zip(sums, is_blank, strict=True)]
    return Column(run=run, empty=int(is_empty.sum()), figures=figures)
