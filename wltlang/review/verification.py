"""Whether a record's results still come out, and which inputs differ from the recorded ones."""

import hashlib
import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from wltlang.arrays import Axis, Labelled, describe_cell
from wltlang.compiler import Compiled
from wltlang.engine.results import Results, axes_of
from wltlang.grammar.root import may_read
from wltlang.review.record import Column, Outcome, Record, column_of, facts_of, files_of, labels_of
from wltlang.review.record import software as software_now

TOLERANCE = 1e-9  # relative: another machine may round differently


def inputs_differing(record: Record, compiled: Compiled, home: Path) -> list[str]:
    """`home` is the spec's folder. This needs no results, so it serves a broken spec too."""
    found = []
    now = {file.path: file for file in files_of(compiled)}
    digests = {file.sha256 for file in now.values()}
    for position, file in enumerate(record.files):
        own = next(iter(now.values())) if position == 0 else now.get(file.path)
        if own is None and file.sha256 in digests:
            continue  # moved
        digest = own.sha256 if own else _digest(home / file.path)
        if digest != file.sha256:
            state = "has changed" if digest else "is missing"
            found.append(f"{file.role} file {(own or file).path} {state}")
    known = {word for file in record.files for word in (file.path, file.sha256)}
    added = (file for file in list(now.values())[1:] if known.isdisjoint((file.path, file.sha256)))
    found += [f"{file.role} file {file.path} is new" for file in added]
    facts = facts_of(compiled)
    for name in {**record.facts, **facts} if compiled.spec.whole else ():
        old, new = record.facts.get(name), facts.get(name)
        if old is None or new is None:
            found.append(f"{name} is new: {new}" if new else f"{name} is gone: it was {old}")
        elif "".join(old.split()) != "".join(new.split()):
            found.append(f"{name} was {old}, and is {new}")
    software = software_now()
    for name, old in record.software.items():
        if software.get(name, old) != old:
            found.append(f"{name} was version {old}, and is {software[name]}")
    return found


def _digest(path: Path) -> str | None:
    try:
        if not may_read(path) or not path.is_file():
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (OSError, ValueError):
        return None


def results_differing(record: Record, results: Results) -> list[str]:
    """What has been added since, such as another table or measure, is no difference."""
    found = []
    for name, outcomes in record.results.items():
        if name not in results.tables:
            found.append(f"table {name} is gone")
            continue
        for scenario, outcome in outcomes.items():
            lines = _differences(outcome, results, name, scenario)
            found += [f"{name}, scenario {scenario}: {line}" for line in lines]
    return found


def _differences(outcome: Outcome, results: Results, table: str, scenario: str) -> Iterator[str]:
    if (part := results.tables[table].scenarios.get(scenario)) is None:
        yield "it is no longer shown"
        return
    own = {axis.name: axis for axis in axes_of(part)}
    if set(own) != set(outcome.axes):
        yield f"its axes were {', '.join(outcome.axes)}, and are {', '.join(own)}"
        return
    axes = []
    for name, labels in outcome.axes.items():
        places = {label: i for i, label in enumerate(labels_of(own[name]))}
        if lacking := [label for label in labels if label not in places]:
            yield f"it no longer has {name} {lacking[0]}"
            return
        axes.append(own[name].take(places[label] for label in labels))
    if gone := [measure for measure in outcome.measures if measure not in part.measures]:
        yield f"it no longer has {', '.join(gone)}"
    moves = {
        measure: move
        for measure, column in outcome.measures.items()
        if measure not in gone and (move := _move(column, part.measures[measure], axes))
    }
    if moves:
        worst = max(moves, key=lambda measure: (measure in ("e", "ewf"), moves[measure][0]))
        verb = "differs" if len(moves) == 1 else "differ"
        yield f"{', '.join(moves)} {verb}; {worst} {moves[worst][1]}"


def _move(old: Column, value: Labelled, axes: list[Axis]) -> tuple[float, str] | None:
    """The largest move in a measure, beside the measure's size, and the words for it."""
    shape = tuple(map(len, axes))
    new = column_of(np.broadcast_to(value.onto(axes), shape), old.run)
    a, b = (np.array(column.figures, dtype=float) for column in (old, new))
    scale = float(np.nan_to_num(np.abs(a)).max(initial=0))
    # A figure near zero is a difference of larger ones, and has their rounding.
    is_same = np.isclose(b, a, rtol=TOLERANCE, atol=1e-12 * max(scale, 1e-3), equal_nan=True)
    if is_same.all():
        words = f"had {old.empty:,} empty cells, and has {new.empty:,}"
        return None if old.empty == new.empty else (0.0, words)
    gaps = np.where(is_same, 0, np.nan_to_num(np.abs(b - a), nan=np.inf))
    first = int(gaps.argmax())
    index = np.unravel_index(first * old.run, shape)
    cell = describe_cell({x.name: x.label(int(i)) for x, i in zip(axes, index, strict=True)})
    where = f"for {cell} " if old.run == 1 else f"summed over {old.run} cells from {cell} "
    was, now = ("empty" if math.isnan(x) else f"{x:.10g}" for x in (a[first], b[first]))
    return float(gaps[first]) / (scale or 1), f"{where if cell else ''}was {was}, and is {now}"
