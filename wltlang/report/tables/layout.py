"""One layout for every format: a table as grids of text, with its heading and its key.

These classes are what a user's template sees, so they hold only text and numbers.
"""

from collections.abc import Callable, Collection, Sequence
from functools import cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

from wltlang.frozen import frozen
from wltlang.model.report import CHANGE, MEASURE
from wltlang.report.figures import Style, full_label, sentence, short_label
from wltlang.report.tables.arrangement import OWN_MEASURE, Plan, plan_of
from wltlang.report.tables.cells import Cells, Ints, distinct
from wltlang.report.tables.contents import Shown
from wltlang.report.tables.differences import by_change


class Row(NamedTuple):
    labels: tuple[str, ...]  # empty where the row above has the same
    cells: tuple[str, ...]
    values: tuple[float, ...]  # at full precision; NaN in an empty cell


class Section(NamedTuple):
    heading: str
    rows: tuple[Row, ...]


class Head(NamedTuple):
    text: str
    span: int


@frozen
class Grid:
    caption: str
    down: tuple[str, ...]  # the names of the axes beside the rows
    across: tuple[str, ...]  # and of those above the columns
    columns: tuple[tuple[str, ...], ...]  # each column's label on each axis across
    sections: tuple[Section, ...]

    @property
    def heads(self) -> list[list[Head]]:
        """A line for each axis across, in which a label spans its columns."""
        return [
            [
                Head(labels[-1], len(list(run)))
                for labels, run in groupby(column[: level + 1] for column in self.columns)
            ]
            for level in range(len(self.across))
        ]

    @property
    def starts(self) -> list[int]:
        """The columns at which a group, such as a sex, begins."""
        groups = [column[:-1] for column in self.columns]
        return [i for i in range(1, len(groups)) if groups[i] != groups[i - 1]]

    @property
    def rows(self) -> list[Row]:
        return [row for section in self.sections for row in section.rows]


@frozen
class View:
    name: str
    title: str
    about: str  # the kind of table, and the labels that all its cells share
    grids: tuple[Grid, ...]
    key: tuple[tuple[str, str], ...]  # each symbol with its meaning
    source: str
    note: str
    table: str  # the name of the table shown, where this is a layout of it
    rows_left_out: int


def view_of(shown: Shown, most_cells: int | None = None) -> View:
    cells, origins = _figures(shown)

    @cache
    def style(measure: str, label: str) -> Style:
        name = origins[measure]
        return shown.styles_by_label.get((name, label), shown.styles[name])

    sizes = {axis: len(cells.labels[axis]) for axis in (*cells.varying(), MEASURE)}
    rows, columns = ([_own(a, shown) for a in axes or ()] for axes in (shown.rows, shown.columns))
    if shown.table.table.word == "cash_flows" and not (rows or columns):
        rows, columns = ["duration"], [MEASURE]  # a schedule for each life
    plan = plan_of(sizes, rows, columns)
    grids, room, left_out = [], most_cells, 0
    for labels, part in cells.groups(plan.parts):
        grid, omitted = _grid(_phrase(plan.parts, labels), part, plan, style, room)
        left_out += omitted
        if grid.sections:
            grids.append(grid)
            room = None if room is None else room - len(grid.rows) * len(grid.columns)
    return View(
        shown.name,
        shown.title,
        _about(shown, cells, plan),
        tuple(grids),
        _key(shown, origins),
        shown.source,
        shown.note,
        shown.table.name,
        left_out,
    )


def _figures(shown: Shown) -> tuple[Cells, dict[str, str]]:
    """The cells to lay out, and the table's measure behind each label of their `measure` axis."""
    table, wide = shown.table, shown.cells
    origins = {name: name for name in wide.measures}
    # Where measures differ between scenarios, each scenario shows only its own.
    parts = table.scenarios.values()
    is_uneven = any(part.sparse or len(part.measures) < len(table.symbols) for part in parts)
    placed = (*(shown.rows or ()), *(shown.columns or ()))
    is_split = table.table.word in ("comparison", "decomposition")
    if is_split and CHANGE in wide.labels and CHANGE not in placed:
        (wide, origins), is_uneven = by_change(wide), True
    cells = _stacked(wide)
    is_known = ~np.isnan(cells.measures[""])
    return cells.take(is_known) if is_uneven and is_known.any() else cells, origins


def _about(shown: Shown, cells: Cells, plan: Plan) -> str:
    placed = [axis for axes in plan for axis in axes]
    shared = [axis for axis in cells.labels if axis not in (*placed, "scenario", MEASURE)]
    shared += ["scenario"] * (shown.names_scenario and "scenario" not in placed)
    facts = ", ".join(filter(None, (full_label(a.strip(), cells.labels[a][0]) for a in shared)))
    subject, word = "", shown.table.table.word
    if MEASURE not in placed and word:
        subject = cells.labels[MEASURE][0]
        if word != "measures" and subject in shown.table.symbols:
            subject = sentence(shown.table.symbols[subject].meaning)
    return ". ".join(filter(None, [shown.kind, subject, sentence(facts)]))


def _key(shown: Shown, origins: Collection[str]) -> tuple[tuple[str, str], ...]:
    meanings = {name: shown.table.symbols[name].meaning for name in shown.styles}
    if inner := shown.table.table.compared():
        meanings |= {name: inner.offered()[name].meaning for name in shown.cells.labels[MEASURE]}
        if "contribution" not in origins:
            meanings = {{"contribution": "due to"}.get(k, k): x for k, x in meanings.items()}
    if any(style.in_millions for style in (shown.styles_by_label or shown.styles).values()):
        meanings["M"] = "millions"
    return tuple((name, meaning) for name, meaning in meanings.items() if meaning)


def _own(axis: str, shown: Shown) -> str:
    """A table may have an axis of its own called `measure`, and then that is the one meant."""
    return OWN_MEASURE if axis == MEASURE and MEASURE in shown.cells.labels else axis


def _stacked(cells: Cells) -> Cells:
    """With a row for each figure, and the measures as an axis."""
    count = len(cells.measures)
    names = {axis: OWN_MEASURE if axis == MEASURE else axis for axis in cells.labels}
    codes = {names[axis]: np.tile(column, count) for axis, column in cells.codes.items()}
    return Cells(
        {names[axis]: labels for axis, labels in cells.labels.items()}
        | {MEASURE: tuple(cells.measures)},
        codes | {MEASURE: np.repeat(np.arange(count), len(cells))},
        {"": np.concatenate(list(cells.measures.values()))},
    )


def _phrase(axes: Sequence[str], labels: Sequence[str]) -> str:
    words = [full_label(axis.strip(), label) for axis, label in zip(axes, labels, strict=True)]
    text = ", ".join(filter(None, words))
    return text if axes[:1] and axes[0].strip() == MEASURE else sentence(text)


def _grid(
    caption: str, cells: Cells, plan: Plan, style: Callable[[str, str], Style], room: int | None
) -> tuple[Grid, int]:
    """The grid, and the number of rows that found no room in it."""

    def placed(axes: Sequence[str]) -> tuple[Ints, Ints]:
        return distinct([cells.codes[axis] for axis in axes], len(cells))

    def labelled(axes: Sequence[str], codes: Sequence[int]) -> tuple[str, ...]:
        return tuple(cells.labels[axis][code] for axis, code in zip(axes, codes, strict=True))

    down = (*plan.sections, *plan.rows)
    (lines, line_of), (columns, column_of) = placed(down), placed(plan.columns)
    count = len(lines) if room is None else min(len(lines), max(0, room) // len(columns))
    kept = line_of < count
    at = (line_of[kept], column_of[kept])
    values, measure = np.full((count, len(columns)), np.nan), np.zeros((count, len(columns)), int)
    about = cells.labels.get(OWN_MEASURE, ("",))
    styles = [style(name, label) for name in cells.labels[MEASURE] for label in about]
    which = cells.codes[MEASURE] * len(about) + cells.codes.get(OWN_MEASURE, 0)
    values[at], measure[at] = cells.measures[""][kept], which[kept]
    sections: dict[tuple[str, ...], list[Row]] = {}
    above: tuple[str, ...] = ()
    depth = len(plan.sections)
    for codes, figures, kinds in zip(
        lines.tolist(), values.tolist(), measure.tolist(), strict=False
    ):
        labels = labelled(down, codes)
        stubs = tuple(
            "" if labels[: i + 1] == above[: i + 1] else short_label(down[i], labels[i])
            for i in range(depth, len(down))
        )
        texts = tuple(styles[kind](figure) for kind, figure in zip(kinds, figures, strict=True))
        sections.setdefault(labels[:depth], []).append(Row(stubs or ("",), texts, tuple(figures)))
        above = labels
    grid = Grid(
        caption,
        tuple(map(_axis_name, plan.rows)) or ("",),
        tuple(map(_axis_name, plan.columns)) or ("",),
        tuple(
            tuple(map(short_label, plan.columns, labelled(plan.columns, codes))) or ("",)
            for codes in columns.tolist()
        ),
        tuple(Section(_phrase(plan.sections, k), tuple(rows)) for k, rows in sections.items()),
    )
    return grid, len(lines) - count


def _axis_name(axis: str) -> str:
    """Sexes and measures need no name over them."""
    return "" if axis.strip() in ("sex", MEASURE) else sentence(axis)
