"""Decrements and assumptions: a history, checked in its unit, and then its future."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from wltlang import limits
from wltlang.arrays import (
    PATH,
    Axis,
    Bands,
    Cell,
    Facts,
    Floats,
    Labelled,
    Origin,
    cell_at,
    describe_cell,
    joined,
    pieces,
    shape_of,
    whole,
)
from wltlang.arrays.facts import PARTLY_FILLED
from wltlang.bands import OPEN, Band, singles
from wltlang.diagnostics import Diagnostic, Span, error, warning
from wltlang.engine.alignment import aligned, cellwise, governed, passed_on, without_total
from wltlang.engine.cutting import cut, is_same_throughout, joined_in, rejoined
from wltlang.engine.dates import (
    dates_of,
    fill_levels,
    groups_of,
    latest,
    read_on,
    stated_dates,
    warning_of_mixed_dates,
)
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.engine.in_unit import bounded
from wltlang.engine.in_unit import in_unit as in_unit
from wltlang.engine.magnitudes import of_swapped_counts
from wltlang.engine.probabilities import closed
from wltlang.frozen import frozen
from wltlang.model.futures.steady import Hold
from wltlang.model.series import Decrement, Future, Series
from wltlang.units import Kind, Unit

_NEVER_OBSERVED = 2050  # figures that run so far are someone's projection


@frozen
class Past:
    """What a future starts from, and how far it must go."""

    series: Series
    history: Labelled
    last: Labelled  # the last observed year, with no year axis
    year: int  # that year
    until: int
    only: tuple[int, ...] | None = None  # as in `Need`
    groups: Labelled | None = None  # where they end in different years: 1 for those that end now

    @property
    def lead(self) -> Labelled:
        """The years from the date of `last`, which is the middle of a period, to `year`."""
        dates = stated_dates(self.last)
        assert dates is not None
        return dates.last.but(values=dates.last.values - dates.middle.values)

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

    def on_own_groups(self, factor: Labelled) -> Labelled:
        """A future's input, which cuts no age group throughout which it is the same."""
        own = self.last.bands("age")
        if own is None or not own.groups or "age" not in factor.names:
            return factor
        if self.last.kind.is_of_whole_group:
            return joined_in(factor, own.groups)
        is_flat = all(is_same_throughout(factor, group) for group in own.closed_groups)
        return joined_in(factor, own.groups) if is_flat and own.closed_groups else factor

    def axes_with(self, *inputs: Labelled) -> tuple[Axis, ...]:
        """The axes of a future that reads these inputs, with `years` as its years."""
        return governed((*self.last.axes, self.years), *(v.without("year") for v in inputs))


def is_signed(series: Series) -> bool:
    return isinstance(series, Decrement) and series.kind == "net_migration"


def history_of(series: Series, engine: Engine, need: Need = Need()) -> Labelled:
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
        if isinstance(series, Decrement) and series.unit is Unit.PROBABILITY:
            need = need.but(unit=series.unit, per=series.per, of_deaths=series.kind == "death")
        history = in_unit(series.history, series.unit, engine, need, span, is_signed(series))
    # A life table or a forecast on the pieces of a group is not quite the one on the group.
    return rejoined(history) if isinstance(series, Decrement) or series.future else history


def _death_rates(deaths: Labelled, exposure: Labelled, span: Span | None) -> Labelled:
    rates = cellwise(np.divide, (deaths, exposure), Unit.RATE, "{0} / {1}", kind=Kind.HOLDS)
    fix = "end the population's `ages` in an open group that starts lower, as in `0..100+`"

    def trace(cell: Cell) -> Origin:
        return replace(rates.trace(cell), span=span, gap="its exposure is zero", fix=fix)

    return rates.but(trace=trace, name=f"{deaths.name} / {exposure.name}", span=span)


def pasts_of(series: Series, engine: Engine) -> list[Past]:
    """One for each year in which some groups end. None where there is no last year to hold."""
    history = history_of(series, engine)
    if history.kind is Kind.TOTAL and history.as_of and "year" in history.names:
        year = history.as_of  # a count times yearly shares is for the year of the count
        history = _until(history_of(series, engine, Need(Band(year, year))), year)
    last, years = latest(history), history.bands("year")
    is_endless = years and years.labels[-1].last >= limits.LAST_YEAR
    if (dates := dates_of(last)) and not is_endless:
        ends = sorted(set(dates.last.values.astype(int).ravel().tolist()))
        if not isinstance(series.future, Hold):
            engine.warn(*warning_of_mixed_dates(last, ends[-1], series.where.of("future")))
        if ends[-1] >= _NEVER_OBSERVED and series.future and series.future.simulated():
            _warn_of_late_paths(series, ends[-1], engine)
        if len(ends) > 1:
            _note_different_ends(series, dates.last, engine)
        return [
            Past(series, _until(history, end), last, end, end, groups=_ending(dates.last, end))
            for end in ends
        ]
    if isinstance(series.future, Hold):
        return []
    span = series.where.of("future")
    if is_endless:
        message = f"`{series.where.name}` already covers every later year, so its future is unused"
        raise error("E408", message, span, "end its history with a selection: `[year 2000..2020]`")
    message = f"`{series.where.name}` has no year for its future to start from"
    raise error("E408", message, span, "say which year it is for, as in `(…)[year 2020]`")


def _warn_of_late_paths(series: Series, end: int, engine: Engine) -> None:
    message = f"`{series.where.name}` has figures up to {end}, so it has no spread until after that"
    fix = "end its history at the last observed year; for a fan around the later figures,"
    fix += " write `future = follow(…) |> shocks(…)`"
    engine.warn(warning("W647", message, series.where.of("future"), fix))


def _ending(last_year: Labelled, year: int) -> Labelled | None:
    ends_then = last_year.values == year
    return None if ends_then.all() else Labelled(last_year.axes, ends_then.astype(np.float64))


def _until(history: Labelled, year: int) -> Labelled:
    own = history.bands("year")
    if own is None or own.labels[-1].last <= year:
        return history
    until_then = Band(-OPEN, year)
    axes = joined(history.axes, [Bands("year", (until_then,), frozenset([until_then]))])
    return history.but(axes=axes, values=history.onto(axes))


def _note_different_ends(series: Series, last_year: Labelled, engine: Engine) -> None:
    first, last = int(last_year.values.min()), int(last_year.values.max())
    cell = describe_cell(cell_at(last_year.axes, last_year.values == first))
    message = f"`{series.where.name}` ends in {first} for {cell}, and in {last} at the latest"
    fix = "each group's future starts from its own last year"
    engine.warn(Diagnostic("W406", message, series.where.of("future"), fix, severity="note"))


def pasts_for(node: Series, engine: Engine, need: Need) -> list[Past]:
    if not node.future or not need.years:
        return []
    if engine.paths(node.history):
        pasts = pasts_of(node, engine)
    else:  # the same in every path, so it is not read again for each batch
        pasts = engine.shared(("pasts", node.key), partial(pasts_of, node))
    return [replace(past, series=node, until=need.years.last, only=need.only) for past in pasts]


def past_for(node: Series, engine: Engine, need: Need) -> Past | None:
    """None unless every group starts its future in the same year."""
    pasts = pasts_for(node, engine, need)
    return pasts[0] if len(pasts) == 1 else None


@evaluates(Series)
def with_future(node: Series, engine: Engine, need: Need) -> Labelled:
    if not (pasts := pasts_for(node, engine, need)):
        history = history_of(node, engine, need.of_a_factor())
        return history.but(trace=partial(passed_on, history))
    parts = [_continued(past, engine) for past in pasts]
    return parts[0] if len(parts) == 1 else each_from_its_own(parts, pasts)


def _continued(past: Past, engine: Engine) -> Labelled:
    node = past.series
    if node.future is None or past.until <= past.year:
        return past.history.but(trace=partial(passed_on, past.history))
    future = projected(node.future, past, engine)
    future = future.but(name=node.where.name, span=node.where.of("future"))
    is_sound = is_signed(node) or node.future.stays_in_range
    return spliced(past, future if is_sound else bounded(future, future.span))


def projected(future: Future, past: Past, engine: Engine) -> Labelled:
    """The years after the past. They measure what it does."""
    value: Labelled = engine.dispatch(future, past)
    known = past.history.facts
    value = value.but(unit=past.history.unit, facts=Facts(known.kind))
    if known.closing_age is None or future.has_oldest_age():
        return value
    return closed(value, known.closing_age)


def each_from_its_own(parts: Sequence[Labelled], pasts: Sequence[Past]) -> Labelled:
    """One value from one for each past, of which only the groups that end then count."""
    axes: list[Axis] = []
    for axis in joined(*(part.axes for part in parts)):
        own = [found for part in parts if (found := part.bands(axis.name))]
        is_everywhere = len(own) == len(parts)
        axes.append(pieces(own if is_everywhere else [*own, whole(axis.name)]) if own else axis)
    values = np.full(shape_of(axes), np.nan)
    for part, past in zip(parts, pasts, strict=True):
        assert past.groups is not None
        np.copyto(values, aligned(part, axes), where=read_on(past.groups, axes) == 1)

    def trace(cell: Cell) -> Origin:
        pairs = zip(parts, pasts, strict=True)
        own = (part for part, past in pairs if past.groups and past.groups.at(cell) == 1)
        return passed_on(next(own, parts[-1]), cell)

    return parts[-1].but(axes=tuple(axes), values=values, trace=trace)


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

    filled = Labelled((years,), np.where(years.firsts > past.year, PARTLY_FILLED, 0.0))
    if history.facts.filled:
        groups = groups_of(history)
        levels = fill_levels(history, groups, years)
        filled = Labelled((*groups, years), np.maximum(levels, filled.values))
    facts = replace(history.facts, filled=filled, last_year=None, mid_year=None, earliest=None)
    whole_series = Labelled((years, *outer, *inner), values, history.unit, trace=trace, facts=facts)
    own_ages = history.bands("age")
    if own_ages and own_ages.groups and own_ages != inner[0]:
        return whole_series.knowing(copied=cut(history, inner).facts.copied)
    return whole_series
