"""A file with a row for each member, added up into the cells of its axes."""

from dataclasses import replace
from datetime import date
from functools import partial

import numpy as np

from wltlang.arrays import Cell, Floats, Labelled, Origin
from wltlang.data.axes.shaping import Shape
from wltlang.data.axes.stacking import Rows
from wltlang.data.frame import EACH_ROW, Frame, Key, Series
from wltlang.data.labels.dates import is_date, years_since
from wltlang.data.labels.meanings import SKIPPED
from wltlang.data.labels.words import axis_named
from wltlang.data.request import SKIP, Request
from wltlang.data.suggestions import labels_line, quoted
from wltlang.diagnostics import Diagnostic, error, warning
from wltlang.patterns import pattern_of
from wltlang.units import Kind, Unit

_EXACT_AGE = pattern_of(r"^(\d{1,3})[.,]\d+$")


def as_members(frame: Frame, request: Request) -> Frame:
    """With a column of ones, so that the count is of all files, whatever columns each has."""
    ones = Series(EACH_ROW, EACH_ROW, np.ones(len(frame)))
    series = [ones, *(one for one in frame.series if one.name != EACH_ROW)]
    keys = [_in_whole_years(key) if key.name == "age" else key for key in frame.keys]
    ages = (text for key in frame.keys if key.name == "age" for text in key.cells.texts)
    notes = ["each age is that at the last birthday"] * any(map(_EXACT_AGE.match, ages))
    frame = replace(frame, keys=keys, series=series, notes=frame.notes + notes)
    frame.warnings = [*frame.warnings, *_of_dates_as_years(frame, request)]
    return _without_dates(frame, request)


def _of_dates_as_years(frame: Frame, request: Request) -> list[Diagnostic]:
    """As the year, a date of hiring would split one list into a list for each year."""
    key = next((key for key in frame.keys if key.name == "year"), None)
    if not key or "year" in request.renames or axis_named(key.heading) or not _has_dates(key):
        return []
    heading = quoted(key.heading)
    message = f"`{key.heading}` is read as the year in which each member is counted"
    fix = (
        f"if so, add `year = {heading}`; for years of service, add `service = {heading}`, "
        f"`axes = service` and `counted_on`; to set it aside, add `remark = {heading}`"
    )
    return [warning("W758", message, frame.header, fix)]


def _in_whole_years(age: Key) -> Key:
    whole = partial(_EXACT_AGE.sub, r"\1")
    return replace(age, cells=age.cells.mapped(whole), seen=tuple(map(whole, age.seen)))


def _without_dates(frame: Frame, request: Request) -> Frame:
    """An axis of dates becomes the whole years from each to the day of the count."""
    axes = (key for key in frame.keys if key.name in ("age", *request.axes))
    dated = [key.name for key in axes if key.name != "year" and _has_dates(key)]
    if not request.counted_on:
        if "age" in dated:
            fix = 'name the day on which ages are reckoned, as in `counted_on = "2025-01-01"`'
            raise error("E757", f"the ages in `{frame.file}` are dates", frame.place(0), fix)
        return frame
    if not dated:
        message = f"no axis of `{frame.file}` holds dates, so `counted_on` does nothing"
        fix = 'name one: `age = "Date of birth"`, or `service = "Hire date"` with `axes = service`'
        raise error("E757", message, frame.header, fix)
    day = request.counted_on
    keys = [_years_to(day, key, frame, request) if key.name in dated else key for key in frame.keys]
    notes = [f"`{name}` is the whole years from its dates to {day}" for name in dated]
    return replace(frame, keys=keys, notes=frame.notes + notes)


def _has_dates(key: Key) -> bool:
    texts = [text for text in key.cells.texts if text not in ("", SKIPPED)]
    return 2 * sum(map(is_date, texts)) > len(texts)


def _years_to(day: date, key: Key, frame: Frame, request: Request) -> Key:
    def skip(text: str) -> str:
        return f"to leave out such rows, {labels_line(request, [(key.name, text, SKIP)])}"

    texts = [text for text in key.cells.texts if text not in ("", SKIPPED)]
    years = years_since(texts, day, lambda text: frame.place(key.cells.first_row(text)), skip)
    return replace(key, cells=key.cells.mapped(lambda text: str(years.get(text, text))), seen=())


def added_up(rows: Rows, found: Shape) -> dict[str, Labelled]:
    """Each column's total, and `count`. A cell that has nobody is 0, and a blank makes a gap."""
    if "count" in rows.values:
        message = f"{rows.files} has a column `count`, and each of its rows counts as one member"
        fix = 'remove `each_row`, or rename that column, as in `weight = "count"`'
        raise error("E668", message, fix=fix)
    columns = {}
    for name, figures in rows.values.items():
        name = "count" if name == EACH_ROW else name
        totals = np.bincount(found.cells, figures, found.row_at.size).reshape(found.row_at.shape)
        unit = Unit.COUNT if name == "count" else Unit.UNKNOWN
        trace = partial(_origin, rows, found, figures)
        columns[name] = Labelled(found.axes, totals.astype(np.float64), unit, found.as_of, trace)
    return {name: column.knowing(kind=Kind.TOTAL) for name, column in columns.items()}


def _origin(rows: Rows, found: Shape, figures: Floats, cell: Cell) -> Origin:
    index = tuple(axis.index(cell[axis.name]) for axis in found.axes)
    if -1 in index:
        return Origin("observed")
    own = np.flatnonzero(found.cells == np.ravel_multi_index(index, found.row_at.shape))
    if len(blank := own[np.isnan(figures[own])]):
        gap, fix = "a member's figure is blank", "fill it in, or take the row out"
        return Origin("observed", span=rows.place(int(blank[0])), gap=gap, fix=fix)
    if not len(own):
        return Origin("stated", "0, as the file has no such member")
    formula = f"the sum of {len(own):,} rows, from this one on" * (len(own) > 1)
    return Origin("observed", formula, span=rows.place(int(own[0])))
