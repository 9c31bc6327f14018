"""A table of the user's own measures."""

import math

import numpy as np
from numpy.typing import NDArray

from wltlang import limits
from wltlang.arrays import Axis, Bands, Labelled, joined, shape_of
from wltlang.bands import Band
from wltlang.diagnostics import WltError, error
from wltlang.engine.alignment import on_grid
from wltlang.engine.dates import dates_of
from wltlang.engine.evaluator import Engine, Tabulation, evaluates
from wltlang.engine.gaps import gap_error, has_no_meaning
from wltlang.engine.tables.rows import need_of, time_axis
from wltlang.model.tables.measures import Measures


@evaluates(Measures)
def _measures(table: Measures, engine: Engine) -> Tabulation:
    need = need_of(table, table.ages.extent if table.ages else Band(0, limits.OLDEST_AGE))
    values = {}
    for name in table.shown():
        values[name] = engine.value(dict(table.columns)[name], need)
        if values[name].values.size * len(table.shown()) > limits.CELLS:
            _refuse_too_large(table, values[name])
    axes = _axes(table, list(values.values()))
    shape_of(axes)
    measures, has_ended = {}, False
    for name, value in values.items():
        value = on_grid(value, axes)
        is_over = np.zeros((), dtype=np.bool_) if time_axis(table) else _after_its_data(value)
        has_ended |= bool(is_over.any())
        if engine.is_traced:  # paths have the same gaps
            _refuse_gaps(value, np.isnan(value.values) & ~is_over, table, name)
        measures[name] = value.but(axes=axes, values=value.onto(axes))
    return Tabulation(measures, sparse=has_ended)


def _after_its_data(value: Labelled) -> NDArray[np.bool_]:
    """The years after a group's last. A table that names no years has no rows for them."""
    years, dates = value.bands("year"), dates_of(value)
    if years is None or dates is None:
        return np.zeros((), dtype=np.bool_)
    year = Labelled((years,), years.firsts.astype(np.float64))
    return (year.onto(value.axes) > dates.last.onto(value.axes)) & (np.ptp(dates.last.values) > 0)


def _refuse_too_large(table: Measures, column: Labelled) -> None:
    """One column's size is enough to tell, before the others fill the memory."""
    try:
        cells = math.prod(map(len, _axes(table, [column]))) * len(table.shown())
    except WltError:  # its axes are settled by another column
        return
    if cells > limits.CELLS:
        size = f"{cells:,} cells, and the limit is {limits.CELLS:,}"
        fix = "select fewer years, ages, groups or columns"
        raise error("E901", f"table `{table.where.name}` needs {size}", fix=fix)


def _axes(table: Measures, values: list[Labelled]) -> tuple[Axis, ...]:
    found = {axis.name: axis for axis in joined(*(value.axes for value in values))}
    if table.ages:
        own = found.get("age")
        groups = {band.first: band for band in own.groups} if isinstance(own, Bands) else {}
        found["age"] = Bands("age", tuple(groups.get(x, Band(x, x)) for x in table.ages.points))
    for time in time_axis(table):
        if "age" in found:  # then years and cohorts can be read as one another
            found = {name: axis for name, axis in found.items() if name not in ("year", "born")}
        elif other := {"year", "born"}.intersection(found) - {time.name}:
            message = f"a column varies by {other.pop()}, which only an age can tie to {time.name}"
            fix = "give the table `ages`, and select no single age in its columns"
            raise error("E612", message, table.where.of("born" if table.born else "years"), fix)
        found[time.name] = time
    axes = joined(a.spelled_out() if isinstance(a, Bands) else a for a in found.values())
    for axis in axes:
        if not len(axis):
            message = f"the columns of `{table.where.name}` have no {axis.name} in common"
            raise error("E418", message, fix="put them in separate tables")
        if isinstance(axis, Bands) and axis.name != "age" and axis.runs:
            message = f"`{table.where.name}` does not say which years it is for"
            raise error("E413", message, fix="add `years = …`")
    return axes


def _refuse_gaps(value: Labelled, is_gap: NDArray[np.bool_], table: Measures, name: str) -> None:
    """A cell with no meaning stays empty, but one that lacks an input is an error."""
    for index in np.argwhere(is_gap):
        cell = {axis.name: axis.label(int(i)) for axis, i in zip(value.axes, index, strict=True)}
        if not has_no_meaning(value, cell):
            raise gap_error(value, cell, table.where.of(name))
