"""Decrements and assumptions: a history, checked in its unit, and then its future."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from wltlang import limits, units
from wltlang.arrays import (
    PATH,
    Axis,
    Bands,
    Cell,
    Floats,
    Labelled,
    Origin,
    cell_at,
    describe_cell,
    shape_of,
)
from wltlang.bands import OPEN, Band, singles
from wltlang.diagnostics import Span, error
from wltlang.engine.alignment import aligned, cellwise, governed, passed_on, without_total
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.engine.magnitudes import of_swapped_counts
from wltlang.engine.selection import latest
from wltlang.model.futures.fitted import Stochastic
from wltlang.model.futures.steady import Hold
from wltlang.model.series import Decrement, Series
from wltlang.model.values import Value
from wltlang.units import Unit, UnitError

_BOUNDS = {
    Unit.SHARE: (0.0, 1.0),
    Unit.PROBABILITY: (0.0, 1.0),
    Unit.RATE: (0.0, np.inf),
    Unit.COUNT: (0.0, np.inf),
    Unit.EXPOSURE: (0.0, np.inf),
}
_ROUNDING = 1e-12  # 3% - 3 pp may miss zero by this much, and is zero


@dataclass(frozen=True)
class Past:
    """What a future starts from, and how far it must go."""

    series: Series
    history: Labelled
    last: Labelled  # the last observed year, with no year axis
    year: int  # that year
    until: int
    only: tuple[int, ...] | None = None  # as in `Need`

    @property
    def years(self) -> Bands:
        """The years to project."""
        return Bands("year", singles(self.year + 1, self.until))

    @property
    def wanted(self) -> Bands:
        """Those of the years that will be read. A future may leave out the others."""
        if self.only is None:
            return self.years
        return Bands("year", tuple(Band(year, year) for year in self.only if year > self.year))

    @property
    def need(self) -> Need:
        """For the future's own inputs."""
        return Need(Band(self.year + 1, self.until))

    def axes_with(self, *inputs: Labelled) -> tuple[Axis, ...]:
        """The axes of a future that reads these inputs, with `years` as its years."""
        return governed((*self.last.axes, self.years), *(v.without("year") for v in inputs))


def in_unit(
    node: Value, unit: Unit, engine: Engine, need: Need, span: Span | None, signed: bool = False
) -> Labelled:
    """A value in a place that takes `unit`. `signed` allows negative ones, as in net migration.

    A figure that was typed or read and is out of range is an error at once. One that a formula
    or an extension gives at some age is an error only where a table needs it.
    """
    need = need.but(unit=unit)
    value = engine.value(node, need)
    try:
        units.require(value.unit, unit)
    except UnitError as problem:
        raise error("E301", problem.message, span, problem.fix) from None
    value = value.but(unit=unit)
    if signed or _within_bounds(value):
        return value
    stated = engine.value(node, need.but(fill=False)).but(unit=unit)
    if (outside := _outside(stated)).any():
        cell = cell_at(stated.axes, outside)
        gap, fix = _complaint(stated, cell)
        where = f" for {describe_cell(cell)}" if cell else ""
        related = [(_row_of(stated, cell), "from this row")]
        raise error("E303", f"{gap}{where}", span, fix, related=related)
    return _bounded(value, span)


def _within_bounds(value: Labelled) -> bool:
    low, high = _BOUNDS.get(value.unit, (-np.inf, np.inf))
    return not ((value.values < low).any() or (value.values > high).any())


def _outside(value: Labelled) -> NDArray[np.bool_]:
    low, high = _BOUNDS[value.unit]
    return (value.values < low - _ROUNDING) | (value.values > high + _ROUNDING)


def _complaint(value: Labelled, cell: Cell) -> tuple[str, str]:
    found, noun = value.at(cell), value.unit.with_article
    if _BOUNDS[value.unit][1] > 1:
        return (
            f"{noun} cannot be negative, but is {found:.6g}",
            "correct it, or use `clip(min = 0)`",
        )
    fix = "correct it, or bound it with `clip(min = 0%, max = 100%)`"
    if (highest := np.nanmax(value.values)) > 100:
        fix = "if these are per 1,000 or per 100,000, divide them by that, as in `/ 1000`"
    elif highest > 1.5:
        fix = "if these are percentages, divide them: `/ 100`"
        fix += "; if per 1,000, `/ 1000`" * (value.unit is Unit.PROBABILITY)
    return f"{noun} must be from 0% to 100%, but is {found:.6g} ({found * 100:.6g}%)", fix


def _row_of(value: Labelled, cell: Cell) -> Span | None:
    """The data row behind a cell, where it rests on just one value."""
    origin = value.trace(cell)
    while len(origin.inputs) == 1:
        value, cell = origin.inputs[0]
        origin = value.trace(cell)
    return origin.span if origin.how == "observed" else None


def _bounded(value: Labelled, span: Span | None) -> Labelled:
    """Cells out of range become gaps, which say what they were."""
    if _within_bounds(value):
        return value
    result = np.where(_outside(value), np.nan, value.values.clip(*_BOUNDS[value.unit]))

    def trace(cell: Cell) -> Origin:
        if np.isnan(value.at(cell)) or not np.isnan(bounded.at(cell)):
            return passed_on(value, cell)
        gap, fix = _complaint(value, cell)
        return Origin("projected", span=value.trace(cell).span or span, gap=gap, fix=fix)

    bounded = value.but(values=result, trace=trace)
    return bounded


def is_signed(series: Series) -> bool:
    return isinstance(series, Decrement) and series.kind == "net_migration"


def history_of(series: Series, engine: Engine, need: Need = Need()) -> Labelled:  # noqa: B008
    """The observed part of a series."""
    place = series.where
    if isinstance(series, Decrement) and series.deaths and series.exposure:
        deaths = in_unit(
            series.deaths, Unit.COUNT, engine, need, place.of("deaths"), is_signed(series)
        )
        exposure = in_unit(series.exposure, Unit.EXPOSURE, engine, need, place.of("exposure"))
        history = _death_rates(deaths, exposure, place.of("exposure"))
        engine.warn(*of_swapped_counts(series, history))
    else:
        span = place.of(series.given)
        history = in_unit(series.history, series.unit, engine, need, span, is_signed(series))
    return history


def _death_rates(deaths: Labelled, exposure: Labelled, span: Span | None) -> Labelled:
    rates = cellwise(np.divide, (deaths, exposure), Unit.RATE, "{0} / {1}")
    fix = "end the population's `ages` in an open group that starts lower, as in `0..100+`"

    def trace(cell: Cell) -> Origin:
        return replace(rates.trace(cell), span=span, gap="its exposure is zero", fix=fix)

    return rates.but(trace=trace, name=f"{deaths.name} / {exposure.name}", span=span)


def past_of(series: Series, engine: Engine, until: int) -> Past | None:
    """None where the history has no last year, which suits only `hold`."""
    history = history_of(series, engine)
    last, years = latest(history), history.bands("year")
    is_endless = years and years.labels[-1].last >= limits.LAST_YEAR
    if last.as_of is not None and not is_endless:
        return Past(series, history, last, last.as_of, until)
    if isinstance(series.future, Hold):
        return None
    span = series.where.of("future")
    if is_endless:
        message = f"`{series.where.name}` already covers every later year, so its future is unused"
        raise error("E408", message, span, "end its history with a selection: `[year 2000..2020]`")
    message = f"`{series.where.name}` has no year for its future to start from"
    raise error("E408", message, span, "say which year it is for, as in `(…)[year 2020]`")


@evaluates(Series)
def _series(node: Series, engine: Engine, need: Need) -> Labelled:
    past = past_for(node, engine, need)
    if past is None or node.future is None or past.until <= past.year:
        history = past.history if past else history_of(node, engine, need)
        return history.but(trace=partial(passed_on, history))
    future: Labelled = engine.dispatch(node.future, past)
    future = future.but(unit=node.unit, name=node.where.name, span=node.where.of("future"))
    is_sound = is_signed(node) or isinstance(node.future, Stochastic)
    return spliced(past, future if is_sound else _bounded(future, future.span))


def past_for(node: Series, engine: Engine, need: Need) -> Past | None:
    if not node.future or not need.years:
        return None
    if any(engine.paths(child) for child in node.children if child is not node.future):
        past = past_of(node, engine, 0)
    else:  # the same in every path, so it is not read again for each batch
        past = engine.shared(("past", node.key), lambda root: past_of(node, root, 0))
    return past and replace(past, series=node, until=need.years.last, only=need.only)


def axes_under(own: Sequence[Axis], *futures: Sequence[Axis]) -> tuple[Axis, ...]:
    """As `governed`, but a future may add older ages, and leave out the `total` of the sexes."""
    theirs = tuple(axis for axes in futures for axis in axes)
    paths = [axis for axis in (*own, *theirs) if axis.name == PATH][:1]
    own, theirs = (tuple(axis for axis in axes if axis.name != PATH) for axes in (own, theirs))
    return (*paths, *_axes_under(own, theirs))


@lru_cache(maxsize=64)  # every batch of paths asks the same
def _axes_under(own: tuple[Axis, ...], theirs: tuple[Axis, ...]) -> tuple[Axis, ...]:
    found = {axis.name: axis for axis in governed(own, theirs)}
    if any(axis.name == "sex" and axis.labels == ("male", "female") for axis in theirs):
        (found["sex"],) = without_total([found["sex"]])
    if isinstance(ages := found.get("age"), Bands) and ages.labels:
        for axis in theirs:
            if isinstance(axis, Bands) and axis.name == "age":
                older = axis.take(np.flatnonzero(axis.firsts > ages.lasts[-1]))
                ages = Bands("age", ages.labels + older.labels, ages.runs | older.runs)
        found["age"] = ages
    return tuple(found.values())


def spliced(past: Past, future: Labelled) -> Labelled:
    history, later = past.history, future.bands("year")
    assert later is not None
    until_then = Band(-OPEN, past.year)
    earlier = history.bands("year") or Bands("year", (until_then,), frozenset([until_then]))
    if past.only is not None and PATH in future.names and history.bands("year"):
        read = earlier.find(past.only)  # so that each path does not get a copy of all the history
        earlier = earlier.take(np.unique(read[read >= 0]))
    years = Bands("year", earlier.labels + later.labels, earlier.runs | later.runs)
    rest = axes_under(history.without("year"), future.without("year"))
    outer, inner = [a for a in rest if a.name != "age"], [a for a in rest if a.name == "age"]
    values: Floats = aligned(future, (later, *outer, *inner))
    if earlier.labels:
        values, projected = np.empty(shape_of((years, *outer, *inner))), values
        values[: len(earlier)] = aligned(history, (earlier, *outer, *inner))
        values[len(earlier) :] = projected

    def trace(cell: Cell) -> Origin:
        return passed_on(future if int(cell["year"]) > past.year else history, cell)

    return Labelled((years, *outer, *inner), values, history.unit, trace=trace)
