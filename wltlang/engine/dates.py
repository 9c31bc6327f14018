"""The year that each group of a value was last observed in, and which years were filled in."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wltlang.arrays import Axis, Bands, Cell, Floats, Labelled, Origin, joined
from wltlang.arrays.axes import PATH
from wltlang.arrays.facts import FILLED, OBSERVED, PARTLY_FILLED
from wltlang.bands import OPEN, Band
from wltlang.diagnostics import Diagnostic, Span, warning
from wltlang.engine.cutting import passed_on
from wltlang.units import Kind


class Dates(NamedTuple):
    """By the groups of a value's axes other than year and age. NaN where a group has no date."""

    last: Labelled
    middle: Labelled  # of the period that ends in `last`


def groups_of(value: Labelled) -> tuple[Axis, ...]:
    return value.without(PATH, "year", "born", "age")


def read_on(fact: Labelled, axes: Sequence[Axis]) -> Floats:
    """A fact's figures, to broadcast over `axes`: the highest, along any axis that they lack."""
    names = {axis.name for axis in axes}
    gone = tuple(position for position, name in enumerate(fact.names) if name not in names)
    if gone:
        kept = tuple(axis for axis in fact.axes if axis.name in names)
        fact = Labelled(kept, np.fmax.reduce(fact.values, axis=gone, initial=-np.inf))
    return fact.onto(axes)


def combined(function: Callable[..., Floats], facts: Sequence[Labelled | None]) -> Labelled | None:
    """Some values' arrays for one fact as one, by a ufunc such as `np.fmax`."""
    known = [fact for fact in facts if fact]
    if len(known) < 2:
        return known[0] if known else None
    axes = joined(*(fact.axes for fact in known))
    values = known[0].onto(axes)
    for fact in known[1:]:
        values = function(values, fact.onto(axes))
    return Labelled(axes, values)


def stated_dates(value: Labelled) -> Dates | None:
    """The dates that a value carries, as against those that its year axis shows."""
    facts = value.facts
    if facts.last_year and facts.mid_year:
        return Dates(facts.last_year, facts.mid_year)
    if value.as_of is None or "year" in value.names:
        return None
    year = Labelled((), np.array(float(value.as_of)))
    return Dates(year, year)


def dates_of(value: Labelled) -> Dates | None:
    """The last year in which each group has a figure at any age."""
    years, stated, groups = value.bands("year"), stated_dates(value), groups_of(value)
    if years is None or not years.labels:
        if stated is None:
            return None
        last, middle = (read_on(fact, groups) for fact in stated)
    else:
        index = _last_index(value, groups, years)
        ends = np.where(years.lasts == OPEN, years.firsts, years.lasts).astype(np.float64)
        middles = np.where(years.is_group & (years.firsts > -OPEN), years.midpoints, ends)
        last, middle = ends[index], middles[index]
        if stated:
            own_last, own_middle = (read_on(fact, groups) for fact in stated)
            is_earlier = own_last <= last
            last, middle = (
                np.where(is_earlier, own_last, last),
                np.where(is_earlier, own_middle, middle),
            )
    # A group with no date, such as one whose figure is typed in, goes with the latest.
    latest_year = np.fmax.reduce(last, axis=None)
    last, middle = (np.where(np.isnan(last), latest_year, one) for one in (last, middle))
    return Dates(Labelled(groups, last), Labelled(groups, middle))


def _last_index(value: Labelled, groups: Sequence[Axis], years: Bands) -> NDArray[np.intp]:
    known = ~np.isnan(value.along("year"))
    names = [name for name in value.names if name != "year"]
    within = tuple(i for i, name in enumerate(names) if name in (PATH, "born", "age"))
    has = known.any(axis=within)
    has = np.where(has.any(axis=-1, keepdims=True), has, has.reshape(-1, len(years)).any(axis=0))
    return np.asarray(len(years) - 1 - has[..., ::-1].argmax(axis=-1))


def dated(value: Labelled, dates: Dates | None) -> Labelled:
    """The value with these dates, kept as a plain `as_of` where they are one year."""
    if dates is None and value.as_of is None and not value.facts.last_year:
        return value
    if dates is None or np.isnan(dates.last.values).all():
        return value.but(as_of=None).knowing(last_year=None, mid_year=None)
    year = int(np.nanmax(dates.last.values))
    if "year" in value.names:
        return value.knowing(last_year=dates.last, mid_year=dates.middle)
    if (dates.middle.values == year).all():
        return value.but(as_of=year).knowing(last_year=None, mid_year=None)
    return value.but(as_of=year).knowing(last_year=dates.last, mid_year=dates.middle)


def dated_as(result: Labelled, inputs: Sequence[Labelled]) -> Labelled:
    """A result takes the date of any count in it, or else the latest of its inputs' dates."""
    counts = [one for one in inputs if one.kind is Kind.TOTAL and (one.as_of or one.bands("year"))]
    if "year" not in result.names:
        return dated(result, _merged(np.fmax, counts or inputs))
    # Years that one input adds to another's are years of the result, but a count has its own.
    by_year = [in_its_period(one, result) for one in inputs if "year" in one.names]
    result = dated(result, _merged(np.fmin, by_year))
    return result.but(as_of=max((one.as_of for one in counts if one.as_of), default=None))


def in_its_period(value: Labelled, result: Labelled) -> Labelled:
    """The value with its dates stated, if a result has cut its last period to no effect."""
    own, years = value.bands("year"), result.bands("year")
    if not own or not years or (period := own.labels[-1]) not in own.closed_groups:
        return value
    middle, last = years.find([(period.first + period.last + 1) // 2, period.last])
    figures = result.along("year")
    is_level = np.array_equal(figures[..., middle], figures[..., last], equal_nan=True)
    return dated(value, dates_of(value)) if 0 <= middle < last and is_level else value


def warning_of_mixed_dates(value: Labelled, year: int, span: Span | None) -> list[Diagnostic]:
    if (earliest := value.facts.earliest) is None or earliest >= year:
        return []
    message = f"some of these figures are for {earliest}, but all are taken to be for {year}"
    fix = "bring each part to one year first, in an `assumption` or `decrement` with a `future`"
    return [warning("W591", message, span, fix)]


def _merged(function: Callable[..., Floats], values: Sequence[Labelled]) -> Dates | None:
    known = [dates for value in values if (dates := stated_dates(value))]
    last = combined(function, [dates.last for dates in known])
    middle = combined(function, [dates.middle for dates in known])
    return Dates(last, middle) if last and middle else None


def dates_for(period: Band) -> Dates:
    last = period.first if period.is_open else period.last
    middle = (period.first + last) / 2 if period.is_finite else last
    return Dates(Labelled((), np.array(float(last))), Labelled((), np.array(float(middle))))


def period_lengths(value: Labelled) -> Labelled:
    """The years that each figure is for: 5 in a period such as 2015-2019, and otherwise 1."""
    if years := value.bands("year"):
        return Labelled((years,), np.where(years.is_group, years.widths, 1.0))
    dates = stated_dates(value)
    length = 2 * np.nanmax(dates.last.values - dates.middle.values) + 1 if dates else 1.0
    return Labelled((), np.array(float(length)))


def in_each_year(value: Labelled) -> Labelled:
    """With each period's figure taken as that of every year in it."""
    own = value.bands("year")
    if own is None or not own.groups:
        return value
    runs = Bands("year", own.labels, own.runs.union(own.groups))
    return value.but(axes=tuple(runs if axis is own else axis for axis in value.axes))


def latest(value: Labelled) -> Labelled:
    """Each group in the last year that it has."""
    years, dates = value.bands("year"), dates_of(value)
    if years is None or dates is None:
        return value
    rest = value.without("year")
    index = years.find(dates.last.onto(rest).astype(np.intp)).clip(min=0)
    if (index == index.flat[0]).all():
        values = value.along("year")[..., index.flat[0]]
    else:
        values = np.take_along_axis(value.along("year"), index[..., None], axis=-1)[..., 0]

    def trace(cell: Cell) -> Origin:
        year = np.nan_to_num(dates.last.at(cell), nan=dates.last.values.max())
        return passed_on(value, {**cell, "year": max(int(year), years.label(0))})

    return dated(value.but(axes=rest, values=values, trace=trace), dates).knowing(filled=None)


def fill_levels(value: Labelled, groups: Sequence[Axis], years: Bands) -> Floats:
    """By group and year: `OBSERVED`, `PARTLY_FILLED` or `FILLED`."""
    axes = (*groups, years)
    levels = read_on(value.facts.filled, axes) if value.facts.filled else np.array(OBSERVED)
    return np.broadcast_to(np.nan_to_num(levels), [len(axis) for axis in axes])


def with_filled(result: Labelled, is_filled: NDArray[np.bool_]) -> Labelled:
    """Records the cells that a step has filled in. A year is `FILLED` if none was observed."""
    years = result.bands("year")
    is_filled = np.broadcast_to(is_filled, result.values.shape) & ~np.isnan(result.values)
    if years is None or not is_filled.any():
        return result
    within = tuple(i for i, name in enumerate(result.names) if name in (PATH, "born", "age"))
    is_observed = ~is_filled & ~np.isnan(result.values)
    levels = np.where(is_observed.any(axis=within), PARTLY_FILLED, FILLED)
    levels = np.where(is_filled.any(axis=within), levels, OBSERVED)
    groups = groups_of(result)
    levels = np.maximum(levels, fill_levels(result, groups, years))
    return result.knowing(filled=Labelled((*groups, years), levels))
