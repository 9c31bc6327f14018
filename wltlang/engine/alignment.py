"""Brings values onto common axes, without ever splitting a count or hiding a gap."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np

from wltlang.arrays import (
    Axis,
    Bands,
    Cell,
    Floats,
    Input,
    Labelled,
    Labels,
    Origin,
    cell_at,
    joined,
    pieces,
    shape_of,
    whole,
)
from wltlang.bands import Band
from wltlang.diagnostics import Span, error
from wltlang.engine.gaps import gap_error
from wltlang.units import Unit


def aligned(value: Labelled, axes: Sequence[Axis]) -> Floats:
    """`value.onto(axes)`, where a group's count may not stand for a part of the group."""
    if value.unit.adds_up:
        for target in axes:
            if isinstance(target, Bands) and (own := value.bands(target.name)) and own.groups:
                _refuse_split(value, own, target)
    return value.onto(axes)


def _refuse_split(value: Labelled, own: Bands, target: Bands) -> None:
    for band, index in zip(target.labels, own.locate(target), strict=True):
        group = own.labels[index]
        is_split = index >= 0 and band != group and group in own.groups
        if is_split and np.nan_to_num(value.along(own.name)[..., index]).any():
            message = f"`{value.name}` counts {own.name} {group} as a whole, not {band} alone"
            fix = "split the groups with `|> split_ages(even)`, or `linear` or `spline`"
            if own.name != "age":
                fix = "give a count for each year"
            raise error("E402", message, value.span, fix)


def cellwise(
    function: Callable[..., Floats],
    inputs: Sequence[Labelled],
    unit: Unit,
    formula: str,
    gap: str = "",
) -> Labelled:
    """A function of each cell of some values. `gap` says why it may have no result."""
    axes = joined(*(value.axes for value in inputs))
    shape_of(axes)
    values = np.asarray(function(*(aligned(value, axes) for value in inputs)), dtype=np.float64)
    if np.isinf(values).any():
        values = np.where(np.isinf(values), np.nan, values)

    def trace(cell: Cell) -> Origin:
        sources = tuple(Input(value, cell) for value in inputs)
        return Origin(
            "computed", formula, sources, gap=gap, fix="leave these cells out with `cases`"
        )

    return Labelled(axes, values, unit, year_of(inputs), trace)


def year_of(values: Iterable[Labelled]) -> int | None:
    """The year that a result remembers: the latest that its inputs do."""
    return max((value.as_of for value in values if value.as_of is not None), default=None)


def governed(own: Sequence[Axis], *others: Iterable[Axis]) -> tuple[Axis, ...]:
    """A history's axes under a future, which may cut its bands and add axes but drops nothing."""
    mine = {axis.name: axis for axis in own}
    added = [axis for group in others for axis in group]
    result: list[Axis] = []
    for axis in joined(own, added):
        if isinstance(axis, Bands):
            base = mine.get(axis.name) or whole(axis.name)
            cuts = [a for a in (base, *added) if a.name == axis.name and isinstance(a, Bands)]
            result += joined([base, pieces(cuts)])
        else:
            result.append(mine.get(axis.name, axis))
    return tuple(result)


def without_total(axes: Iterable[Axis]) -> tuple[Axis, ...]:
    """`total` is left out where the two sexes are there."""
    both = Labels("sex", ("male", "female"))
    return tuple(both if a.name == "sex" and {*both.labels} <= {*a.labels} else a for a in axes)


def spelled_out(value: Labelled, name: str) -> Labelled:
    """The value with a band for each age or year of its runs."""
    own = value.bands(name)
    if own is None or not own.runs:
        return value
    axes = (*value.without(name), own.spelled_out())
    return value.but(axes=axes, values=value.onto(axes))


def members(own: Bands, band: Band) -> range:
    """The bands of an axis that overlap another band."""
    start = np.searchsorted(own.lasts, band.first, side="left")
    return range(int(start), int(np.searchsorted(own.firsts, band.last, side="right")))


def regrouped(value: Labelled, target: Bands, fix: str = "") -> Labelled:
    """The value on wider bands: a count is summed, and any other must be the same throughout."""
    name, own = target.name, value.bands(target.name)
    if own is None or (not value.unit.adds_up and (own.locate(target) >= 0).all()):
        return value
    if value.unit.adds_up:
        value = spelled_out(value, name)
    source = value.bands(name)
    assert source is not None
    if source == target:
        return value
    data = value.along(name)
    out = np.full((*data.shape[:-1], len(target)), np.nan)
    for position, band in enumerate(target.labels):
        inside = members(source, band)
        if not inside or _first_hole(source, inside, band) is not None:
            continue
        block = data[..., inside.start : inside.stop]
        if value.unit.adds_up:
            parts = tuple(part for i in inside if (part := source.labels[i].overlap(band)))
            _refuse_split(value, source, Bands(name, parts))
            out[..., position] = block.sum(axis=-1)
        elif (np.ptp(block, axis=-1) > 0).any():
            message = f"`{value.name}` varies within {name} {band}, which is one group here"
            raise error("E403", message, value.span, fix or "group it first with `group_ages`")
        else:
            out[..., position] = block.max(axis=-1)

    def trace(cell: Cell) -> Origin:
        if (position := target.index(cell[name])) < 0:
            return passed_on(value, cell)
        band = target.labels[position]
        inside = members(source, band)
        hole = _first_hole(source, inside, band) if inside else band.first
        labels = [max(source.label(i), band.first) for i in inside] if hole is None else [hole]
        inputs = tuple(Input(value, {**cell, name: label}) for label in labels)
        slots = [f"{{{i}}}" for i in range(len(inputs))]
        return Origin("computed", " + ".join(slots) if value.unit.adds_up else "{0}", inputs)

    return value.but(axes=(*value.without(name), target), values=out, trace=trace)


def _first_hole(own: Bands, inside: range, band: Band) -> int | None:
    """The first age or year of a band that its members leave out. An open band ends with them."""
    expected = band.first
    for index in inside:
        if own.labels[index].first > expected:
            return expected
        expected = own.labels[index].last + 1
    return expected if expected <= band.last and not band.is_open else None


def on_grid(value: Labelled, axes: Sequence[Axis]) -> Labelled:
    """The value at a table's labels. A cohort reads age x in year born + x, and the reverse."""
    by_name = {axis.name: axis for axis in axes}
    ages = by_name.get("age")
    if isinstance(ages, Bands):
        value = regrouped(value, ages)
    for own, other, sign in (("year", "born", 1), ("born", "year", -1)):
        time = by_name.get(other)
        can_turn = own in value.names and own not in by_name and other not in value.names
        if can_turn and time and isinstance(ages, Bands):
            assert isinstance(time, Bands)
            value = _along_diagonal(value, own, time, ages, sign)
    if extra := [name for name in value.names if name not in by_name]:
        message = f"`{value.name}` varies by {extra[0]}, which has no place here"
        raise error("E404", message, value.span, f"select one {extra[0]}, or reduce over it")
    own_axes = tuple(axis for axis in axes if axis.name in value.names)
    values = aligned(value, own_axes)
    return value.but(axes=own_axes, values=values, trace=partial(passed_on, value))


def passed_on(value: Labelled, cell: Cell) -> Origin:
    """The origin of a cell that is another's, unchanged."""
    return Origin("computed", "{0}", (Input(value, cell),))


def _along_diagonal(value: Labelled, own: str, time: Bands, ages: Bands, sign: int) -> Labelled:
    source, rest = value.bands(own), value.without(own, "age")
    assert source is not None
    shape_of((*rest, time, ages))
    when = source.find(time.firsts[:, None] + sign * ages.firsts)
    data = aligned(value, (*rest, source, ages))
    if len(source):
        values = data[..., when, np.arange(len(ages)) % data.shape[-1]]
        values[..., when < 0] = np.nan
    else:
        values = np.array(np.nan)

    def trace(cell: Cell) -> Origin:
        position = ages.index(cell["age"])
        age = ages.label(position) if position >= 0 else int(cell["age"])
        moved = {name: label for name, label in cell.items() if name != time.name}
        return passed_on(value, {**moved, own: int(cell[time.name]) + sign * age})

    return value.but(axes=(*rest, time, ages), values=values, trace=trace)


def supplied(value: Labelled, axes: Sequence[Axis], needed_at: Span | None) -> Floats:
    """The numbers for a table's cells, to broadcast over `axes`. Any gap is an error."""
    return complete(on_grid(value, axes), axes, needed_at)


def complete(value: Labelled, axes: Sequence[Axis], needed_at: Span | None) -> Floats:
    values = value.onto(axes)
    if (empty := np.isnan(values)).any():
        raise gap_error(value, cell_at(axes, empty), needed_at)
    return values
