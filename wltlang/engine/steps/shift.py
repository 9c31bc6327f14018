"""`shift`"""

import math
from dataclasses import replace

import numpy as np

from wltlang import limits
from wltlang.arrays import (
    PATH,
    Bands,
    Cell,
    Floats,
    Input,
    Labelled,
    Origin,
    joined,
    shape_of,
    whole,
)
from wltlang.arrays.axes import Ints
from wltlang.arrays.facts import PARTLY_FILLED
from wltlang.bands import OPEN, Band, singles
from wltlang.diagnostics import error, warning
from wltlang.engine.alignment import aligned, along_diagonal, facts_of, passed_on
from wltlang.engine.cohorts import single_years
from wltlang.engine.cutting import copied, highest, per_year
from wltlang.engine.dates import Dates, dated, dated_as, stated_dates
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.model.steps.adjust import Shift
from wltlang.model.values import Number
from wltlang.units import Unit

_LONGEST = 500
_FEW_LEFT = 100  # from this age on, the last probability may as well hold


@evaluates(Shift)
def _shift(node: Shift, engine: Engine, need: Need) -> Labelled:
    name = node.over
    given = Number(value=node.years) if isinstance(node.years, int) else node.years
    delay = engine.value(given, need.but(unit=Unit.NUMBER, fill=True))
    if highest(delay) > _LONGEST:
        message = f"this shifts by {highest(delay):,.0f} years, and the limit is {_LONGEST}"
        raise error("E208", message, node.where.of("years"), "give the delay, not the new year")
    least = math.floor(np.fmin.reduce(delay.values, axis=None, initial=_LONGEST))
    most = math.ceil(np.fmax.reduce(delay.values, axis=None, initial=least))
    earlier = need
    if name == "year" and need.years:
        earlier = need.but(years=Band(need.years.first - most, need.years.last - least))
    value = engine.value(node.of, earlier)
    if value.bands(name) is None and (name == "age" or "born" in value.names):
        raise error("E407", f"`{value.name}` does not vary by {name}", fix="remove this step")
    if value.bands(name) is None:
        return _redated(value, delay)
    if not delay.axes and least == most:
        return _by_whole_years(value, name, least)
    is_between = (delay.values % 1 > 0).any() and name == "age"
    if is_between and need.unit is Unit.PROBABILITY and not need.of_deaths:
        _warn_of_certain_exits(value, node, engine)
    return _by_any_amount(value, name, delay, need)


def _warn_of_certain_exits(value: Labelled, node: Shift, engine: Engine) -> None:
    if ((value.values[..., :-1] == 1) & (value.values[..., 1:] < 1)).any():
        message = "a probability of 100% is shared between two ages, so some never leave"
        fix = "let it hold at all later ages too, as in `age 65+: 100%`"
        engine.warn(warning("W595", message, node.where.span, fix))


def _redated(value: Labelled, delay: Labelled) -> Labelled:
    if (dates := stated_dates(value)) is None:
        return value
    if delay.axes or delay.values % 1:
        message = f"`{value.name}` is for one year, so there is nothing to read between years"
        raise error("E407", message, fix="shift it by a whole number of years")
    return dated(value, Dates(*(date.but(values=date.values + delay.values) for date in dates)))


def _by_whole_years(value: Labelled, name: str, delay: int) -> Labelled:
    def later(band: Band) -> Band:
        return Band(*(end if abs(end) == OPEN else end + delay for end in band))

    def moved_axis(own: Bands) -> Bands:
        return Bands(name, tuple(map(later, own.labels)), frozenset(map(later, own.runs)))

    def moved(one: Labelled) -> Labelled:
        own = one.bands(name)
        return one.but(axes=tuple(moved_axis(own) if own and a is own else a for a in one.axes))

    def trace(cell: Cell) -> Origin:
        return passed_on(value, {**cell, name: int(cell[name]) - delay})

    shifted = moved(value).but(trace=trace, facts=value.facts.mapped(moved))
    lost, closing = value.facts.copied, value.facts.closing_age
    if name == "year":
        shifted = _redated(shifted, Labelled((), np.array(float(delay))))
    elif lost or closing is not None:
        shifted = shifted.knowing(
            copied=lost and replace(lost, groups=moved_axis(lost.groups)),
            closing_age=None if closing is None else closing + delay,
        )
    axes = joined(shifted.axes, [whole(name)])  # no age below zero
    return shifted.but(axes=axes, values=aligned(shifted, axes))


def _by_any_amount(value: Labelled, name: str, delay: Labelled, need: Need) -> Labelled:
    """Each age or year reads the value `delay` earlier, on a line between its two neighbours."""
    if name == "age":
        value = copied(per_year(_without_closing(value)))
    own = value.bands(name)
    assert own is not None
    axis = _reach(own, delay, need)
    source = _reach(own, Labelled((), np.zeros(())), need.but(years=None))
    years, ages = (axis, value.bands("age")) if name == "year" else (value.bands("year"), axis)
    if "born" in delay.names and "born" not in value.names and years and ages:
        years = single_years(years, need)
        delay = along_diagonal(delay, years, ages.spelled_out())
    rest = joined(value.without(name), delay.without(name))
    shape = shape_of((*rest, axis))
    data = np.broadcast_to(aligned(value, (*rest, source)), (*shape[:-1], len(source)))
    read_at = np.broadcast_to(axis.firsts - delay.onto((*rest, axis)), shape)
    below = np.floor(np.nan_to_num(read_at)).astype(np.intp)
    weight = read_at - below

    def at(points: Ints) -> Floats:
        index = source.find(points)
        return np.where(index >= 0, np.take_along_axis(data, index, axis=-1), np.nan)

    # A neighbour with no weight may be missing.
    values = at(below) * (1 - weight) + np.where(weight > 0, at(below + 1) * weight, 0.0)

    def trace(cell: Cell) -> Origin:
        point = int(cell[name]) - delay.at(cell)
        if math.isnan(point):
            return passed_on(delay, cell)
        first = math.floor(point)
        inputs = tuple(Input(value, {**cell, name: x}) for x in range(first, math.ceil(point) + 1))
        formula = "{0}" if point == first else f"{{0}} + {point - first:.6g} * ({{1}} - {{0}})"
        formula += f", read {{{len(inputs)}}} years late"
        return Origin("interpolated", formula, (*inputs, Input(delay, cell)))

    facts = facts_of([value], value.facts.kind)
    result = dated_as(
        Labelled((*rest, axis), values, value.unit, None, trace, facts=facts), [value]
    )
    if name == "year":
        result = result.knowing(filled=Labelled((), np.array(PARTLY_FILLED)), last_year=None)
    return result if PATH in delay.names else _trimmed(result, name)


def _without_closing(value: Labelled) -> Labelled:
    """The probability of 1 that closes a life table is no point to read between."""
    age, own = value.facts.closing_age, value.bands("age")
    if age is None or own is None:
        return value
    if age < _FEW_LEFT:
        message = f"`{value.name}` closes with a probability of 1 for ages {age}+"
        fix = "give the oldest ages their own first, with `|> extend_ages(kannisto, fit = …)`"
        raise error("E437", f"{message}, which cannot be shifted by part of a year", fix=fix)
    axes = (*value.without("age"), own.take(range(own.index(age))))
    return value.but(axes=axes, values=value.onto(axes)).knowing(closing_age=None)


def _reach(own: Bands, delay: Labelled, need: Need) -> Bands:
    """Every single age or year that some cell may be shifted to."""
    reach = math.ceil(highest(delay))
    first, last = own.labels[0].first, own.labels[-1].last
    if own.name == "age":
        first = max(first - reach, 0)
        if last == OPEN:
            oldest = own.labels[-1].first + reach
            oldest = limits.OLDEST_AGE if reach and delay.axes else oldest
            open_end = Band(oldest, OPEN)
            runs = frozenset([open_end] * (reach > 0 or own.labels[-1] in own.runs))
            return Bands("age", (*singles(first, oldest - 1), open_end), runs)
        return Bands("age", singles(first, last + reach))
    wanted = need.years or Band(limits.FIRST_YEAR, limits.LAST_YEAR)
    first = wanted.first if first == -OPEN else first - reach
    last = max(wanted.last, own.labels[-1].first) if last == OPEN else last + reach
    return Bands("year", singles(first, last))


def _trimmed(value: Labelled, name: str) -> Labelled:
    """Without the ages or years that no cell was shifted to."""
    own = value.bands(name)
    assert own is not None
    has = ~np.isnan(value.along(name)).reshape(-1, len(own)).all(axis=0)
    axes = (*value.without(name), own.take(np.flatnonzero(has)))
    return value.but(axes=axes, values=value.onto(axes)) if has.any() else value
