"""A file with a row for each member, added up into the cells of its axes."""

from functools import partial

import numpy as np

from wltlang.arrays import Cell, Floats, Labelled, Origin
from wltlang.data.axes.shaping import Shape
from wltlang.data.axes.stacking import Rows
from wltlang.diagnostics import error
from wltlang.units import Kind, Unit


def added_up(rows: Rows, found: Shape) -> dict[str, Labelled]:
    """Each column's total, and `count`. A cell that has nobody is 0, and a blank makes a gap."""
    if "count" in rows.values:
        message = f"{rows.files} has a column `count`, and each of its rows counts as one member"
        fix = 'remove `each_row`, or rename that column, as in `weight = "count"`'
        raise error("E668", message, fix=fix)
    columns = {}
    for name, figures in {"count": np.ones(len(rows)), **rows.values}.items():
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
