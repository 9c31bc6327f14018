"""Turns the value columns of a table into numbers."""

import re
from dataclasses import replace

import numpy as np

from wltlang import units
from wltlang.data.cells.grid import Grid
from wltlang.data.columns.headings import ValueColumn
from wltlang.data.frame import Coded, Frame, Series
from wltlang.data.labels.words import clean
from wltlang.data.units.numbers import Figures, UnreadableError
from wltlang.data.units.scales import PERCENT, Scale, rescaled
from wltlang.diagnostics import WltError, error, warning
from wltlang.units import Unit

# The marks that `1.234` and `1,234` may be trusted with when no other cell shows the convention.
_USUAL = {",": (".", ","), ";": (), "": ()}
_NO_SHARE = re.compile(r"^rate$|mortality|death|improv|growth|change")


def add_series(
    frame: Frame, grid: Grid, columns: list[tuple[ValueColumn, Coded]], decimal: str | None
) -> None:
    read = []
    for column, cells in columns:
        try:
            read.append(Figures(cells.texts))
        except UnreadableError as cause:
            raise _unreadable(frame, column, cells, cause) from None
    proven = {mark for figures in read for mark in figures.marks}
    for (column, cells), figures in zip(columns, read, strict=True):
        marks = figures.marks or proven
        mark = decimal or (next(iter(marks)) if len(marks) == 1 else None)
        usual = _USUAL.get(grid.separator, () if units.of_column(column.name).adds_up else (".",))
        try:
            values = figures.values(mark, () if marks else usual)
        except UnreadableError as cause:
            raise _unreadable(frame, column, cells, cause) from None
        scale = column.scale or Scale()
        if scale == PERCENT and grid.percent_cells and not (values > 1).any():
            scale = Scale(0, Unit.SHARE)
            message = f"`{column.heading}` is taken to hold cells that are formatted as percentages"
            fix = "if 0.5 means 0.5% there, divide the column by 100 in the spec"
            frame.warnings.append(warning("W505", message, frame.header, fix))
        elif scale.power:
            frame.notes.append(f"`{column.name}` is {conversion(scale.power)}, as its unit says")
        values = rescaled(values, np.where(figures.scaled, 0, scale.power))
        unit = Unit.SHARE if figures.scaled.any() else scale.unit
        scaled = bool(scale.power or figures.scaled.any())
        series = Series(
            column.name, column.heading, values[cells.codes], column.labels, unit, cells
        )
        frame.series.append(replace(series, scaled=scaled))


def conversion(power: int) -> str:
    return f"{'multiplied' if power > 0 else 'divided'} by {10 ** abs(power):,}"


def unit_of(name: str, stated: Unit, values: np.ndarray) -> Unit:
    """A column's unit: what its name settles, or else what the file states."""
    if (named := units.of_column(name)) is not Unit.UNKNOWN:
        return stated if named.adds_up and stated is Unit.SHARE else named
    if stated is Unit.SHARE and (_NO_SHARE.search(name) or (values < 0).any()):
        return Unit.UNKNOWN  # a change or a rate, written in per cent
    return stated


def _unreadable(
    frame: Frame, column: ValueColumn, cells: Coded, cause: UnreadableError
) -> WltError:
    raw = cells.texts[cause.index]
    span, text = frame.place(cells.first_row(raw)), clean(raw)[:60]
    if cause.ambiguous:
        message = f"`{text}` may have decimals or thousands, and no other number shows which"
        fix = 'name the decimal mark in the `data` block: `decimal = ","` or `decimal = "."`'
        return error("E525", message, span, fix)
    fix = "correct it, or leave the cell empty if the value is missing"
    if re.fullmatch(r"\([\d.,]+\)", text):
        fix = "brackets may mean a negative number or an uncertain one: write it without them"
    elif re.fullmatch(r"\d{4}-\d\d-\d\d|\d\d?[-. ]+[A-Za-z]{3}|[A-Za-z]{3}[- ]\d\d", text):
        fix = "a spreadsheet may have turned it into a date: take the file as it was before"
    message = f"`{text}` in the column `{column.heading or column.name}` is not a number"
    return error("E524", message, span, fix)
