"""A file with a row for each member, added up into the cells of its axes."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from wltlang.arrays import Cell, Floats, Labelled, Origin
from wltlang.data.axes.shaping import Shape
from wltlang.data.axes.stacking import Rows
from wltlang.data.frame import EACH_ROW, Frame, Key, Series
from wltlang.diagnostics import error
from wltlang.units import Kind, Unit

_EXACT_AGE = re.compile(r"^(\d{1,3})[.,]\d+$")


def as_members(frame: Frame) -> Frame:
    """With a column of ones, so that the count is of all files, whatever columns each has."""
    ones = Series(EACH_ROW, EACH_ROW, np.ones(len(frame)))
    series = [ones, *(one for one in frame.series if one.name != EACH_ROW)]
    keys = [_in_whole_years(key) if key.name == "age" else key for key in frame.keys]
    ages = (text for key in frame.keys if key.name == "age" for text in key.cells.texts)
    notes = ["each age is that at the last birthday"] * any(map(_EXACT_AGE.match, ages))
    return replace(frame, keys=keys, series=series, notes=frame.notes + notes)


def _in_whole_years(age: Key) -> Key:
    whole = partial(_EXACT_AGE.sub, r"\1")
    return replace(age, cells=age.cells.mapped(whole), seen=tuple(map(whole, age.seen)))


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
