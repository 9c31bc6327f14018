"""A review for other programs: CSV and JSON, at full precision."""

import csv
import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, TextIO

import numpy as np

from wltlang.diagnostics import as_json, error, json_text, listing
from wltlang.engine.results import Key, in_key_order, keys_of
from wltlang.report.rendering import check_of
from wltlang.report.tables.tidy import inert
from wltlang.review.cells import Cells
from wltlang.review.changes import Change, Fact
from wltlang.review.diff import Review
from wltlang.review.effects import Effect, moved
from wltlang.review.versions import Version

FORMAT, VERSION = "wltlang-diff", 1
_COLUMNS = ("measure", "old", "new", "change", "contribution")


def _label(group: Sequence[Change]) -> str:
    return " + ".join(change.label for change in group)


def _finite(value: float) -> float | None:
    return None if math.isnan(value) else float(value) + 0.0


def _cells(effect: Effect, keys: Sequence[str]) -> Iterator[tuple[dict[str, Key], tuple[int, ...]]]:
    """Each cell's keys and its index on the frame's axes, in the order of a table's rows."""
    axes = effect.split.frame.axes
    order = sorted(range(len(axes)), key=lambda i: keys.index(axes[i].name))
    for chosen in product(*(enumerate(keys_of(axes[i])) for i in order)):
        found = dict(zip(order, chosen, strict=True))
        labels = {"scenario": effect.scenario} | {axes[i].name: x for i, (_, x) in found.items()}
        yield labels, tuple(found[i][0] for i in range(len(axes)))


def write_csv(review: Review, table: str, file: TextIO) -> None:
    """A row for each cell, measure and change; a change that a cell does not rest on has zero."""
    effects = [effect for effect in review.effects if effect.table == table]
    names = {axis.name for effect in effects for axis in effect.split.frame.axes}
    keys = in_key_order(names)
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow([*(f"table_{k}" if k in _COLUMNS else inert(k) for k in keys), *_COLUMNS])
    for effect in effects:
        split, joined = effect.split, [change for group in effect.groups for change in group]
        parts = {inert(_label(g)): part for g, part in zip(effect.groups, split.parts, strict=True)}
        zeros = (split.new - split.old) * 0
        parts |= {inert(c.label): zeros for c in review.changes if c.edit and c not in joined}
        for labels, cell in _cells(effect, keys):
            start = [inert(labels.get(key)) for key in keys]
            for position, measure in enumerate(split.frame.measures):
                at = (position, *cell)
                ends = _finite(split.old[at]), _finite(split.new[at])
                if ends != (None, None):
                    head = [*start, inert(measure), *ends]
                    writer.writerows([*head, name, _finite(p[at])] for name, p in parts.items())


def only_table(review: Review, asked: Sequence[str]) -> str:
    side = review.new if review.new.exists else review.old
    graph = side.compiled.model.graphs["base"]
    tables = list(dict.fromkeys(asked)) or [n for n in graph.tables if not graph.blocks[n].helper]
    if len(tables) != 1:
        fix = f"choose one with `--table`: {listing(tables)}" if tables else "add a `table` block"
        raise error("E120", f"a CSV file holds one table, and there are {len(tables)}", fix=fix)
    return tables[0]


def largest_error(review: Review) -> tuple[float, str] | None:
    """The largest error of a sampled contribution, and its measure."""
    found = [
        (float(np.nan_to_num(effect.split.errors[:, position]).max(initial=0)), measure)
        for effect in review.effects
        if effect.split.errors is not None
        for position, measure in enumerate(effect.split.frame.measures)
    ]
    return max(found, default=None)


def write_json(review: Review, file: TextIO) -> None:
    effects = [row for effect in review.effects for row in _moves(effect)]
    effects.sort(key=lambda row: -abs(math.inf if row["difference"] is None else row["difference"]))
    content = {
        "format": FORMAT,
        "version": VERSION,
        "old": _version(review.old, review),
        "new": _version(review.new, review),
        "changes": [_change(change, review) for change in review.changes],
        "effects": effects,
        "tables": [
            {
                "table": effect.table,
                "scenario": effect.scenario,
                "method": "exact" if effect.split.errors is None else "sampled",
                "figures_moved": int(moved(effect.split).sum()),
                "figures_added": effect.cells_added,
                "figures_removed": effect.cells_removed,
            }
            for effect in review.effects
        ],
        "failed_expects": [check_of(verdict).claim for verdict in review.failing],
        "thresholds": [
            {
                "threshold": one.threshold.text,
                "crossed": one.is_crossed,
                "cell": one.cell,
                "old": _finite(one.old),
                "new": _finite(one.new),
            }
            for one in review.judgements
        ],
        "diagnostics": [as_json(one) for one in (*review.errors, *review.warnings)],
    }
    file.write(json_text(content) + "\n")


def _version(version: Version, review: Review) -> dict[str, object]:
    is_broken = any(version is other for other in review.broken)
    state = "broken" if is_broken else "sound" if version.exists else "absent"
    return {"label": version.label, "state": state}


def _change(change: Change, review: Review) -> dict[str, object]:
    def fact(found: Fact | None, version: Version) -> dict[str, object] | None:
        if found is None:
            return None
        file = version.shown(found.span.source.name)
        return {"text": found.text, "file": file, "line": found.span.line}

    return {
        "change": change.label,
        "kind": change.kind,
        "old": fact(change.old, review.old),
        "new": fact(change.new, review.new),
        "source": change.source or None,
        "source_unchanged": change.has_stale_source,
        "cells": [_data(cells) for cells in change.cells],
    }


def _data(cells: Cells) -> dict[str, object]:
    found = {"column": cells.column, "kind": cells.kind, "count": cells.count, "axes": cells.labels}
    if cells.by and (most := cells.largest):
        found |= {"by": cells.by, "largest": {"cell": most.cell, "old": most.old, "new": most.new}}
    return found


def _moves(effect: Effect) -> Iterator[dict[str, Any]]:
    split = effect.split
    labels = [keys_of(axis) for axis in split.frame.axes]
    names = [_label(group) for group in effect.groups]
    for position, *cell in np.argwhere(moved(split)).tolist():
        at = (position, *cell)
        keys = zip(split.frame.axes, labels, cell, strict=True)
        yield {
            "table": effect.table,
            "cell": {"scenario": effect.scenario} | {axis.name: own[i] for axis, own, i in keys},
            "measure": split.frame.measures[position],
            "old": _finite(split.old[at]),
            "new": _finite(split.new[at]),
            "difference": _finite(split.new[at] - split.old[at]),
            "contributions": [
                {
                    "change": name,
                    "contribution": _finite(split.parts[i][at]),
                    "error": 0.0 if split.errors is None else _finite(split.errors[i][at]),
                }
                for i, name in enumerate(names)
            ],
        }
