"""Brings values onto common axes, without ever splitting a count or hiding a gap."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np

from wltlang.arrays import (
    Axis,
    Bands,
    Cell,
    Facts,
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
from wltlang.engine.cutting import aligned as aligned
from wltlang.engine.cutting import cut
from wltlang.engine.cutting import members as members
from wltlang.engine.cutting import passed_on as passed_on
from wltlang.engine.dates import combined, dated_as
from wltlang.engine.gaps import gap_error
from wltlang.engine.starts import followed, settled
from wltlang.units import Kind, Unit

_GROUP_IT = "group it first with `group_ages`, giving the people at each age as its `weights`"


def cellwise(
    function: Callable[..., Floats],
    inputs: Sequence[Labelled],
    unit: Unit,
    formula: str,
    gap: str = "",
    kind: Kind = Kind.UNKNOWN,
    leading: Sequence[int] | None = None,
) -> Labelled:
    """A function of each cell of some values. `gap` says why it may have no result.

    `leading` are the inputs that the result is a changed form of, the others being mere factors.
    """
    axes = joined(*(value.axes for value in inputs))
    shape_of(axes)
    parts = [cut(value, axes) for value in inputs]
    values = np.asarray(function(*(part.onto(axes) for part in parts)), dtype=np.float64)
    if np.isinf(values).any():
        values = np.where(np.isinf(values), np.nan, values)

    def trace(cell: Cell) -> Origin:
        sources = tuple(Input(part, cell) for part in parts)
        return Origin(
            "computed", formula, sources, gap=gap, fix="leave these cells out with `cases`"
        )

    result = Labelled(axes, values, unit, None, trace, facts=facts_of(parts, kind, leading))
    return dated_as(still_closed(result), inputs)


def still_closed(value: Labelled) -> Labelled:
    """A value that has lost its open group has lost the probability of 1 with it."""
    age, own = value.facts.closing_age, value.bands("age")
    if age is None or (own and own.index(age) >= 0):
        return value
    return value.knowing(closing_age=None)


def facts_of(inputs: Sequence[Labelled], kind: Kind, leading: Sequence[int] | None = None) -> Facts:
    """What a value knows from those that it is made of, apart from its date."""
    every = [value.facts for value in inputs]
    led = every if leading is None else [every[position] for position in leading]
    copies = [facts.copied for facts in led if facts.copied]
    closings = [facts.closing_age for facts in led if facts.closing_age is not None]
    return Facts(
        kind,
        max(copies, key=lambda one: (one.doubt is not None, one.highest), default=None),
        min(closings) if closings and leading is not None else None,
        filled=combined(np.fmax, [facts.filled for facts in every]),
        unknown_age=combined(np.fmax, [facts.unknown_age for facts in every]),
        earliest=min((facts.earliest for facts in every if facts.earliest), default=None),
        has_chosen_years=any(facts.has_chosen_years for facts in every),
        cohort=next((facts.cohort for facts in every if facts.cohort), None),
        partial=frozenset().union(*(facts.partial for facts in every)),
        totals=frozenset().union(*(facts.totals for facts in every)),
    )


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


def regrouped(value: Labelled, target: Bands, fix: str = "") -> Labelled:
    """The value on wider bands.

    A total is summed, and a probability over groups chained. A figure that holds at each age must
    be the same throughout.
    """
    name, own = target.name, value.bands(target.name)
    kind = value.kind if name == "age" or value.kind is Kind.TOTAL else Kind.HOLDS
    if own is None or own == target:
        return value
    is_finer = (own.locate(target) >= 0).all()
    if is_finer and not value.unit.adds_up and not (kind.is_of_whole_group and own.runs):
        return value
    if kind.is_of_whole_group:
        value = spelled_out(value, name)
        value = cut(value, joined([value.axes[value.names.index(name)], target]))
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
        if kind.is_of_whole_group:
            out[..., position] = _TOGETHER[kind](block)
        elif (np.ptp(block, axis=-1) > 0).any():
            message = f"`{value.name}` varies within {name} {band}, which is one group here"
            raise error("E403", message, value.span, fix or _GROUP_IT)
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
        return Origin("computed", _formula_together(kind, len(inputs)), inputs)

    return value.but(axes=(*value.without(name), target), values=out, trace=trace)


_TOGETHER: dict[Kind, Callable[[Floats], Floats]] = {
    Kind.TOTAL: lambda block: block.sum(axis=-1),
    Kind.AT_FIRST_AGE: lambda block: block[..., 0],
    Kind.SURVIVAL: lambda block: block.prod(axis=-1),
    Kind.OVER_GROUP: lambda q: q[..., 0] if q.shape[-1] == 1 else 1 - (1 - q).prod(axis=-1),
}


def _formula_together(kind: Kind, count: int) -> str:
    slots = [f"{{{i}}}" for i in range(count)]
    if kind is Kind.OVER_GROUP and count > 1:
        return "1 - " + " * ".join(f"(1 - {slot})" for slot in slots)
    if kind in (Kind.TOTAL, Kind.SURVIVAL):
        return (" + " if kind is Kind.TOTAL else " * ").join(slots)
    return "{0}"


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
        value = followed(regrouped(value, ages), axes)
    for own, other in (("year", "born"), ("born", "year")):
        time = by_name.get(other)
        if own in value.names and own not in by_name and time and isinstance(ages, Bands):
            assert isinstance(time, Bands)
            value = along_diagonal(value, time, ages)
    value = settled(value, axes)
    if extra := [name for name in value.names if name not in by_name]:
        message = f"`{value.name}` varies by {extra[0]}, which has no place here"
        raise error("E404", message, value.span, f"select one {extra[0]}, or reduce over it")
    own_axes = tuple(axis for axis in axes if axis.name in value.names)
    value = cut(value, own_axes)
    return value.but(axes=own_axes, values=value.onto(own_axes), trace=partial(passed_on, value))


def along_diagonal(value: Labelled, time: Bands, ages: Bands) -> Labelled:
    """A value by year as one by year of birth, or the reverse: `time` is the axis that it gets."""
    own, sign = ("year", 1) if time.name == "born" else ("born", -1)
    source, rest = value.bands(own), value.without(own, time.name, "age")
    assert source is not None
    shape_of((*rest, time, ages))
    when = source.find(time.firsts[:, None] + sign * ages.firsts)
    if value.kind is Kind.TOTAL and source.groups:  # a period's total is not that of each year
        read = np.unique(time.firsts[:, None] + sign * ages.firsts).tolist()
        aligned(value, (*value.without(own), Bands(own, tuple(Band(x, x) for x in read))))
    value = cut(value, [ages])
    data = value.onto((*rest, time, source, ages))
    if len(source):
        rows, columns = np.indices(when.shape)
        values = data[..., rows % data.shape[-3], when, columns % data.shape[-1]]
        values[..., when < 0] = np.nan
    else:
        values = np.array(np.nan)

    def trace(cell: Cell) -> Origin:
        position = ages.index(cell["age"])
        age = ages.label(position) if position >= 0 else int(cell["age"])
        kept = {n: label for n, label in cell.items() if n != time.name or n in value.names}
        return passed_on(value, {**kept, own: int(cell[time.name]) + sign * age})

    turned = value.but(axes=(*rest, time, ages), values=values, trace=trace, as_of=None)
    return turned.knowing(filled=None, last_year=None, mid_year=None)


def supplied(value: Labelled, axes: Sequence[Axis], needed_at: Span | None) -> Floats:
    """The numbers for a table's cells, to broadcast over `axes`. Any gap is an error."""
    return complete(on_grid(value, axes), axes, needed_at)


def complete(value: Labelled, axes: Sequence[Axis], needed_at: Span | None) -> Floats:
    values = value.onto(axes)
    if (empty := np.isnan(values)).any():
        raise gap_error(value, cell_at(axes, empty), needed_at)
    return values
