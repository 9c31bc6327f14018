"""A review for people to read, in a terminal or on a pull request."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from markupsafe import Markup

from wltlang.arrays import Cell, describe_cell
from wltlang.diagnostics import Span, render
from wltlang.model.graph import BASE
from wltlang.model.report import TEMPLATE_ENDINGS
from wltlang.model.table import Symbol
from wltlang.report import sandbox
from wltlang.report.documents.rendering import Check, check_of
from wltlang.report.escapes import plain
from wltlang.review.cells import Cells
from wltlang.review.changes import Change
from wltlang.review.diff import Review
from wltlang.review.effects import Effect, moved
from wltlang.review.thresholds import Judgement
from wltlang.review.versions import Version
from wltlang.units import Unit

# Where a table has these, they stand for its other columns, whose sizes follow the radix.
# A change is summed up by the one of the lowest rank that it moves.
_RANKS = {"ewf": 0, "e": 0, "ewl": 1, "enf": 2, "enl": 2, "income": 3, "count": 4, "difference": 5}
_MOST_ERRORS = 10


class Figure(NamedTuple):
    """One cell of an effect; `at` starts with the measure."""

    effect: Effect
    at: tuple[int, ...]
    size: float

    @property
    def measure(self) -> str:
        return self.effect.split.frame.measures[self.at[0]]

    @property
    def cell(self) -> Cell:
        axes = zip(self.effect.split.frame.axes, self.at[1:], strict=True)
        return {"scenario": self.effect.scenario} | {a.name: a.label(i) for a, i in axes}


def document(review: Review, form: str, top: int) -> str:
    numbers = {change: n for n, change in enumerate(review.changes, 1)}
    by_table: dict[str, list[Effect]] = {}
    for effect in review.effects:
        by_table.setdefault(effect.table, []).append(effect)
    tables = [_table(name, own, review, numbers, top) for name, own in by_table.items()]
    context = {
        "old": review.old,
        "new": review.new,
        "title": (review.new if review.new.exists else review.old).compiled.spec.title,
        "changes": [_change(change, numbers, review) for change in review.changes],
        "has_results": review.results is not None,
        "tables": sorted(tables, key=lambda table: -table.size),
        "is_sampled": any(effect.split.errors is not None for effect in review.effects),
        "broken": [version.label for version in review.broken],
        "errors": [render(one).split("\n") for one in review.errors[:_MOST_ERRORS]],
        "warnings": [one.message for one in review.warnings if one.code == "W800"],
        "failing": [_failing(check_of(verdict), review.new) for verdict in review.failing],
        "judgements": [(one.is_crossed, judgement(one)) for one in review.judgements],
        "code": _code,
        "verbatim": lambda line: Markup(plain(line)),
    }
    return sandbox.render(f"diff{TEMPLATE_ENDINGS[form]}", form, context)


def _code(text: str) -> Markup:
    """A Markdown code span, which no text can close."""
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    pad = " " if "`" in text else ""
    return Markup(f"{fence}{pad}{plain(text)}{pad}{fence}")


def _failing(check: Check, version: Version) -> str:
    return version.shown(f"{check.claim}: found {check.found} ({check.place})")


def place(span: Span, version: Version) -> str:
    return f"{version.shown(span.source.name)}:{span.line}"


def _change(change: Change, numbers: Mapping[Change, int], review: Review) -> dict[str, object]:
    fact, version = (change.new, review.new) if change.new else (change.old, review.old)
    assert fact
    return {
        "number": numbers[change],
        "label": change.label,
        "kind": change.kind,
        "old": change.old and change.old.text,
        "new": change.new and change.new.text,
        "place": place(fact.span, version) + ("" if change.new else f" at {version.label}"),
        "source": change.source,
        "is_stale": change.has_stale_source,
        "cells": [_cells(cells, review.new) for cells in change.cells],
        "effect": _headline(change, numbers, review) if change.edit and review.results else "",
    }


def _cells(cells: Cells, version: Version) -> str:
    where = "; ".join(x if axis == "sex" else f"{axis} {x}" for axis, x in cells.labels.items())
    text = f"{cells.column}: {_counted(cells.count, 'cell')} {cells.kind}"
    text += f" ({where})" if where else ""
    if cells.by and (most := cells.largest):
        low, high = (f"{x:+.4g}" for x in cells.by)
        text += f" by {low}" if low == high else f" by {low} to {high}"
        text += f"; most at {describe_cell(most.cell)}" if cells.count > 1 else ""
        text += f": {most.old:.10g} → {most.new:.10g}"
        text += f" ({place(most.row, version)})" if most.row else ""
    return text


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _symbol(review: Review, table: str, measure: str) -> Symbol:
    assert review.results
    return review.results[1].tables[table].symbols[measure]


def _headline(change: Change, numbers: Mapping[Change, int], review: Review) -> str:
    """The change's largest part in a leading measure, at the first age where it has one."""
    found: list[tuple[tuple[float, ...], Figure, float, tuple[Change, ...]]] = []
    for effect in review.effects:
        frame = effect.split.frame
        for group, part in zip(effect.groups, effect.split.parts, strict=True):
            if change not in group or frame.is_empty:
                continue
            sizes = np.nan_to_num(np.abs(part))
            sizes[sizes <= 1e-12 * np.maximum(1, np.nan_to_num(np.abs(effect.split.old)))] = 0
            for position in np.flatnonzero(sizes.reshape(len(sizes), -1).any(axis=1)):
                own, age = sizes[position], 0
                if frame.axes and frame.axes[-1].name == "age":
                    age = int(own.reshape(-1, own.shape[-1]).any(axis=0).argmax())
                    own = np.where(np.arange(own.shape[-1]) == age, own, 0)
                figure = _figure(effect, int(position), int(own.argmax()), float(own.max()))
                rank = _RANKS.get(figure.measure, len(_RANKS))
                size = float(f"{figure.size:.2g}")  # near ties go to the earlier scenario
                order = (rank, age, effect.scenario != BASE, -size, len(found))
                found.append((order, figure, float(part[figure.at]), group))
    if not found:
        return "none on the results shown"
    _, figure, size, group = min(found)
    symbol = _symbol(review, figure.effect.table, figure.measure)
    others = ", ".join(f"[{numbers[other]}]" for other in group if other is not change)
    name = f"{figure.effect.table}.{figure.measure}"
    amount = _number(abs(size), _decimals(abs(size)), symbol, is_step=True).lstrip("+")
    text = f"{symbol.meaning} ({name}) {'up' if size > 0 else 'down'} {amount}"
    return f"{text} for {describe_cell(figure.cell)}" + (f", with {others}" if others else "")


def _figure(effect: Effect, measure: int, flat: int, size: float) -> Figure:
    index = np.unravel_index(flat, effect.split.old.shape[1:])
    return Figure(effect, (int(measure), *map(int, index)), size)


def _decimals(size: float) -> int:
    """Enough for three digits of a move."""
    return min(12, max(0, 2 - math.floor(math.log10(size)))) if 0 < size < math.inf else 3


def _number(value: float, decimals: int, symbol: Symbol, is_step: bool = False) -> str:
    if math.isnan(value):
        return "" if is_step else "empty"
    sign = "+" if is_step else ""
    if symbol.unit is Unit.SHARE:
        return f"{value * 100:{sign}z,.{max(0, decimals - 2)}f}{' pp' if is_step else '%'}"
    return f"{value:{sign}z,.{decimals}f}"


class TableView(NamedTuple):
    name: str
    size: float  # of its largest move, to put the tables in order
    summary: str
    rows: list[list[str]]
    others: str


def _table(
    name: str, effects: Sequence[Effect], review: Review, numbers: Mapping[Change, int], top: int
) -> TableView:
    by_measure: dict[str, list[Figure]] = {}
    distinct: dict[object, Figure] = {}  # what several scenarios share is shown for the first
    for figure in (figure for effect in effects for figure in _largest(effect, top)):
        ends = (end[figure.at] for end in (figure.effect.split.old, figure.effect.split.new))
        distinct.setdefault((figure.at, *ends), figure)
    for figure in distinct.values():
        by_measure.setdefault(figure.measure, []).append(figure)
    for figures in by_measure.values():
        figures.sort(key=lambda figure: -figure.size)
    assert review.results
    is_chosen = bool(review.results[1].tables[name].table.measures)
    leading = [m for m in by_measure if m in _RANKS and not is_chosen] or list(by_measure)
    shown = sorted((f for m in leading for f in by_measure[m][:top]), key=lambda f: -f.size)
    count = sum(int(moved(effect.split).sum()) for effect in effects)
    total = sum(int((~np.isnan(e.split.old) | ~np.isnan(e.split.new)).sum()) for e in effects)
    words = [f"{count:,} of {_counted(total, 'figure')} moved" if count else "no figure moved"]
    words += [f"{n:,} added"] if (n := sum(e.cells_added for e in effects)) else []
    words += [f"{n:,} removed"] if (n := sum(e.cells_removed for e in effects)) else []
    rows = [_row(figure, _symbol(review, name, figure.measure), numbers) for figure in shown]
    others = ", ".join(measure for measure in by_measure if measure not in leading)
    return TableView(name, shown[0].size if shown else -1, ", ".join(words), rows, others)


def _largest(effect: Effect, top: int) -> Iterator[Figure]:
    split = effect.split
    sizes = np.where(moved(split), np.nan_to_num(np.abs(split.new - split.old), nan=np.inf), 0)
    for measure, own in enumerate(sizes):
        for flat in np.argsort(-own.ravel(), kind="stable")[:top]:
            if own.flat[flat]:
                yield _figure(effect, measure, int(flat), float(own.flat[flat]))


def _row(figure: Figure, symbol: Symbol, numbers: Mapping[Change, int]) -> list[str]:
    split, decimals = figure.effect.split, _decimals(figure.size)
    old, new = float(split.old[figure.at]), float(split.new[figure.at])
    parts = []
    for i in np.argsort([-abs(part[figure.at]) for part in split.parts], kind="stable"):
        part = float(split.parts[i][figure.at])
        if abs(part) >= 0.5 * 10.0**-decimals:
            group = "+".join(str(numbers.get(c, c.label)) for c in figure.effect.groups[i])
            parts.append(f"[{group}] {_number(part, decimals, symbol, True)}")
            if split.errors is not None:
                error = _number(float(split.errors[i][figure.at]), decimals, symbol, True)
                parts[-1] += f" ± {error.lstrip('+')}"
    values = [_number(x, decimals, symbol) for x in (old, new)]
    step = _number(new - old, decimals, symbol, True)
    return [figure.measure, describe_cell(figure.cell), *values, step, ", ".join(parts)]


def judgement(found: Judgement) -> str:
    text = " ".join(found.threshold.text.split())
    if found.cell is None:
        return f"{text}: the two versions have no such figure in common"
    if found.old == found.new or (math.isnan(found.old) and math.isnan(found.new)):
        return f"{text}: it did not move"
    old, new = ("empty" if math.isnan(x) else f"{x:,.7g}" for x in (found.old, found.new))
    step = "" if math.isnan(found.new - found.old) else f" ({found.new - found.old:+,.4g})"
    where = f" most for {describe_cell(found.cell)}," if found.cell else ""
    return f"{text}: it moved{where} {old} → {new}{step}"
