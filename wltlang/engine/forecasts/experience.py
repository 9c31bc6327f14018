"""The history that a projection learns from: chosen years, on age groups, with no gaps."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise, product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from wltlang.arrays import (
    Axis,
    Bands,
    Cell,
    Floats,
    Input,
    Labelled,
    cell_at,
    describe_cell,
    shape_of,
)
from wltlang.arrays.facts import FILLED, OBSERVED
from wltlang.bands import OPEN, Band, describe
from wltlang.diagnostics import Diagnostic, error, warning
from wltlang.engine.alignment import members, regrouped, spelled_out, without_total
from wltlang.engine.dates import dates_of, fill_levels, read_on
from wltlang.engine.evaluator import Engine, Need
from wltlang.engine.forecasts import scales
from wltlang.engine.gaps import gap_error
from wltlang.engine.series import history_of, in_unit
from wltlang.methods import Ints, separation
from wltlang.methods.mortality_index import stationary_rate
from wltlang.methods.scales import Name, Scale
from wltlang.model.node import Place
from wltlang.model.ranges import Ages, Years
from wltlang.model.series import Decrement, Series
from wltlang.units import Kind, Unit

_FEWEST_OBSERVED = 3


@dataclass(frozen=True)
class Experience:
    """Arrays are year by series by group, where a series is one cell of the `outer` axes."""

    name: str
    outer: tuple[Axis, ...]
    years: Bands
    groups: Bands
    m: Floats  # NaN where nobody was exposed
    deaths: Floats | None
    exposure: Floats | None
    place: Place  # of the projection or table that asks
    rates: Labelled  # as observed, for traces
    filled: Floats  # by year and series: `OBSERVED`, `PARTLY_FILLED` or `FILLED`
    weights: Floats  # of the years
    scale: Scale | None = None  # what m stands for, where it is no rate of exit

    @property
    def width(self) -> int:
        """The years in a period."""
        return self.years.labels[-1].width

    @property
    def system(self) -> int:
        """The groups of both sexes, which are neighbours in a flattened array."""
        return len(self.groups) * math.prod(len(a) for a in self.outer if a.name == "sex")

    def at(self, times: Ints) -> "Experience":
        m, D, E = (x if x is None else x[times] for x in (self.m, self.deaths, self.exposure))
        assert m is not None
        years, filled = self.years.take(times), self.filled[times]
        kept = replace(self, years=years, m=m, deaths=D, exposure=E, filled=filled)
        return replace(kept, weights=self.weights[times])

    def weighted(self, weights: Floats, may_skip: bool) -> "Experience":
        """Without the years of no weight: all of them, or else those at either end."""
        counted = np.flatnonzero(weights)
        times = counted if may_skip else np.arange(counted[0], counted[-1] + 1)
        return replace(self, weights=weights).at(times)

    def run_weights(self, length: int) -> Floats | None:
        """For each run of so many periods, the least weight in it. None where all count in full."""
        if (self.weights == 1).all():
            return None
        return np.asarray(sliding_window_view(self.weights, length).min(axis=1))

    def observed(self) -> "Experience":
        """Without the years that a step filled in, if that leaves enough to learn from."""
        kept = np.flatnonzero((self.filled < FILLED).any(axis=1))
        return self.at(kept) if _FEWEST_OBSERVED <= len(kept) < len(self.years) else self

    def doubts(self, has_spread: bool) -> list[Diagnostic]:
        """Years that were filled in or smoothed vary too little, which narrows any interval."""
        is_doubtful = (self.filled > OBSERVED if has_spread else self.filled == FILLED).any(axis=1)
        if not is_doubtful.any():
            return []
        years = describe(self.years.take(np.flatnonzero(is_doubtful)).labels)
        message = f"`{self.name}` is filled in or smoothed in {years}, but is fitted as if observed"
        fix = "its spread is then too narrow: fit the figures as they were before that step"
        return [warning("W609", message, self.place.span, fix)]

    def describe(self, series: int, group: int | None = None, time: int | None = None) -> str:
        index = np.unravel_index(series, [len(axis) for axis in self.outer]) if self.outer else ()
        cell = {axis.name: axis.label(int(i)) for axis, i in zip(self.outer, index, strict=True)}
        words = [describe_cell(cell)] if cell else []
        words += [] if time is None else [f"year {self.years.labels[time]}"]
        words += [] if group is None else [f"age {self.groups.labels[group]}"]
        return ", ".join(words) or "all ages"

    def log_m(self, otherwise: str = "") -> Floats:
        """`otherwise` is a further way out of a zero."""
        if (bad := ~(self.m > 0) | np.isinf(self.m)).any():
            time, series, group = (int(i) for i in np.argwhere(bad)[0])
            if self.scale:
                cell = self.describe(series, group if "age" in self.rates.names else None, time)
                raise scales.off_scale(self.name, cell, self.scale, self.m[time, series, group])
            what = "no deaths" if self.m[time, series, group] == 0 else "no exposure"
            message = f"`{self.name}` has {what} for {self.describe(series, group, time)}"
            message += f" (one of {bad.sum():,} such cells)" if bad.sum() > 1 else ""
            fix = "pool ages, as in `groups = 0, 1, 5..85 step 5`; or leave out those ages or years"
            message += ", so its logarithm cannot be fitted"
            raise error("E602", message, self.place.span, fix + otherwise)
        return np.log(self.m)

    def counts(self, field: str, purpose: str) -> tuple[Floats, Floats]:
        if self.deaths is None or self.exposure is None:
            message = f"{purpose} needs deaths and exposure, and `{self.name}` has only rates"
            fix = "give the decrement as `deaths = …` with `exposure = …`"
            if self.scale:
                message = f"{purpose} is for deaths and exposure, which `{self.name}` is not"
                fix = "use `lee_carter` with its default fit, or another method"
            raise error("E603", message, self.place.of(field), fix)
        return self.deaths, self.exposure

    @property
    def gaps(self) -> Floats:
        """The periods from each to the next."""
        return np.diff(self.years.firsts) / self.width

    def require(self, periods: int, purpose: str, may_skip: bool = False) -> None:
        """Refuses a history that is too short, or whose periods do not follow on evenly."""
        noun = "years" if self.width == 1 else "periods"
        for a, b in pairwise(self.years.labels):
            if a.width != b.width or (a.last + 1 != b.first and not may_skip):
                message = f"the {noun} of `{self.name}` do not follow on evenly: {b} is after {a}"
                fix = "choose a `history` of even periods; `trend` and `lee_carter` allow gaps"
                raise error("E601", message, self.place.of("history"), fix)
        if len(self.years) < periods:
            message = f"{purpose} needs {periods} {noun} of history, and has {len(self.years)}"
            fix = "give a longer `history`, or `learn_from` a longer series"
            raise error("E601", message, self.place.of("history"), fix)

    def steps(self, years: int, field: str) -> int:
        if years % self.width:
            message = f"the data come in periods of {self.width} years, and `{field}` is {years}"
            raise error("E604", message, self.place.of(field), f"give a multiple of {self.width}")
        return years // self.width

    def donors(self, ages: Ages | None) -> Ints | None:
        """The rows of a system whose groups start at these ages."""
        if ages is None:
            return None
        chosen = Bands("age", ages.bands()).find(self.groups.firsts) >= 0
        if not chosen.any():
            fix = f"the groups cover {self.groups.describe()}; give a range, as in `15+`"
            raise error("E604", "no age group starts at these ages", self.place.of("donors"), fix)
        return np.flatnonzero(np.tile(chosen, self.system // len(chosen)))

    def time_of(self, year: int, field: str) -> int:
        if (time := self.years.index(year)) < 0:
            fix = f"choose one of {self.years.describe()}"
            raise error("E600", f"{year} is not among the years fitted", self.place.of(field), fix)
        return time

    def inputs(self, cell: Cell, years: Iterable[int] = ()) -> tuple[Input, ...]:
        """The observed rates that share a cell's labels and age group, in some years or all."""
        own = self.rates.bands("age") or self.groups
        reach = Band(int(self.groups.firsts[0]), OPEN)
        if "age" in cell and (group := self.groups.index(cell["age"])) >= 0:
            reach = self.groups.labels[group]
        labels: dict[str, Iterable[int | str]] = {
            a.name: [cell[a.name]] if a.name in cell else map(a.label, range(len(a)))
            for a in self.outer
        }
        labels["year"] = list(years) or self.years.firsts.tolist()
        labels["age"] = [max(own.label(i), reach.first) for i in members(own, reach)]
        cells = (dict(zip(labels, one, strict=True)) for one in product(*labels.values()))
        return tuple(Input(self.rates, c) for c in cells if not math.isnan(self.rates.at(c)))

    def labelled(self, values: Floats, *inner: Axis) -> Labelled:
        """From an array whose first axis is the series."""
        axes = (*self.outer, *inner)
        return Labelled(axes, np.reshape(values, [len(axis) for axis in axes]))


def experience_of(
    series: Series,
    history: Years | None,
    groups: Ages | None,
    place: Place,
    engine: Engine,
    last_year: int | None = None,
    ages: Ages | None = None,
    scale_name: Name | None = None,
) -> Experience:
    """Where its series end in different years, this is for those that end in `last_year`."""
    rates = spelled_out(history_of(series, engine), "year").but(name=series.where.name)
    years = _years(rates, history, place)
    own = (rates.bands("age") or Bands("age", (Band(0, OPEN),))).spelled_out()
    own = _within(own, ages, rates.name, place) if ages else own
    bands = _groups(own, groups, rates.name, place)
    if ages and not ages.is_open:
        bands = Bands(
            "age", (*bands.labels[:-1], Band(bands.labels[-1].first, own.labels[-1].last))
        )
    outer = without_total(rates.without("year", "age"))
    if scale := scales.sized(scale_name, rates) if scale_name else None:
        own = own.take(range(own.index(bands.firsts[0]), len(own)))
        outer = scales.in_use(rates, scale, outer, own)
    years, is_wanted = _ending(rates, years, outer, last_year, place)
    filled = fill_levels(rates, outer, years).reshape(-1, len(years)).T * is_wanted
    weights = np.ones(len(years))

    def cells(value: Labelled, ages: Bands) -> Floats:
        axes = (years, *outer, ages)
        shape = shape_of(axes)
        values = np.broadcast_to(value.onto(axes), shape).reshape(len(years), -1, len(ages))
        is_empty = np.isnan(values)
        if (lacking := is_empty & is_wanted[:, None]).any():
            raise gap_error(value, cell_at(axes, lacking.reshape(shape)), place.span)
        # What is fitted to the other series is not used, so a copy serves for one with gaps.
        stand_in = values[:, [int(is_wanted.argmax())]]
        return np.where(has_gaps[:, None], stand_in, values) if has_gaps.any() else values

    in_years = np.broadcast_to(rates.onto((*outer, years, own)), shape_of((*outer, years, own)))
    has_gaps = np.isnan(in_years).all(axis=-1).any(axis=-1).ravel() & ~is_wanted
    if scale:
        idle = scales.is_idle(rates, scale, (*outer, own)).reshape(-1, len(own))
        bands, means = scales.pooled(cells(rates, own), idle, rates, own, bands, scale)
        known = (place, rates, filled, weights, scale)
        return Experience(rates.name, outer, years, bands, means, None, None, *known)
    if isinstance(series, Decrement) and series.deaths and series.exposure:
        counts = (series.deaths, Unit.COUNT, "deaths"), (series.exposure, Unit.EXPOSURE, "exposure")
        D, E = (
            cells(regrouped(in_unit(node, unit, engine, Need(), series.where.of(f)), bands), bands)
            for node, unit, f in counts
        )
        m = np.where(E > 0, D / E, np.nan)
        return Experience(rates.name, outer, years, bands, m, D, E, place, rates, filled, weights)
    own = own.take(range(own.index(bands.firsts[0]), len(own)))
    m = cells(rates, own)
    m = m if rates.unit is Unit.RATE else separation.rate(m) / years_spanned(rates, own)
    if bands != own:
        widths = (own.lasts - own.firsts + 1.0).astype(np.float64)
        parts = [slice(i.start, i.stop) for i in (members(own, band) for band in bands.labels)]
        m = np.stack([stationary_rate(m[..., part], widths[part]) for part in parts], axis=-1)
    return Experience(rates.name, outer, years, bands, m, None, None, place, rates, filled, weights)


def years_spanned(probability: Labelled, ages: Axis) -> Floats:
    """The years that the probability for each of these ages is over."""
    assert isinstance(ages, Bands)
    is_over_groups = probability.kind is Kind.OVER_GROUP
    return np.where(ages.is_group & is_over_groups, ages.widths, 1.0)


def _ending(
    rates: Labelled, years: Bands, outer: tuple[Axis, ...], last_year: int | None, place: Place
) -> tuple[Bands, NDArray[np.bool_]]:
    """The years up to the last of some series, and which series those are."""
    dates = dates_of(rates)
    assert dates is not None
    ends = np.broadcast_to(read_on(dates.last, outer), shape_of(outer)).ravel()
    end = last_year if last_year is not None and last_year in ends else ends.max()
    if not (kept := years.take(np.flatnonzero(years.lasts <= end))):
        message = f"`{rates.name}` ends in {end:.0f} for some groups, before this history starts"
        raise error("E600", message, place.of("history"), "start it earlier, or leave those out")
    return kept, (ends == end) | (end != last_year)


def _years(rates: Labelled, history: Years | None, place: Place) -> Bands:
    own, span = rates.bands("year"), place.of("history")
    if own is None or not own.labels or not all(band.is_finite for band in own.labels):
        fix = "give it data for several years, or add `learn_from = …` with a series that has them"
        raise error("E600", f"`{rates.name}` has no run of years to learn from", span, fix)
    if history is None:
        return own
    last = own.labels[-1].last if history.is_open else history.points[-1]
    for end in (history.first, last):
        if own.index(end) < 0:
            message = f"`{rates.name}` has no year {end} to learn from"
            raise error("E600", message, span, f"keep within its years, {own.describe()}")
    chosen = own.find([*history.points, *range(history.points[-1], last + 1)])
    return own.take(np.unique(chosen[chosen >= 0]))


def _within(own: Bands, ages: Ages, name: str, place: Place) -> Bands:
    """The data's groups that lie inside `ages`. An open one does so only if `ages` is open."""
    inside = own.take(np.flatnonzero((own.firsts >= ages.first) & (own.lasts <= ages.last)))
    top = own.index(ages.points[-1])
    if not inside.labels or inside.firsts[0] != ages.first:
        age = ages.first
    elif top < 0 or (own.lasts[top] > ages.last and not own.labels[top].is_open):
        age = ages.points[-1]
    else:
        return inside
    index = own.index(age)
    why = f"has no age {age}" if index < 0 else f"has ages {own.labels[index]} as one group"
    fix = f"choose whole groups among its own, {describe(own.labels)}"
    raise error("E604", f"`{name}` {why}", place.of("ages"), fix)


def _groups(own: Bands, groups: Ages | None, name: str, place: Place) -> Bands:
    if groups is None:
        return Bands("age", own.labels)
    for age in groups.points:
        if (index := own.index(age)) < 0 or own.firsts[index] != age:
            why = f"has no age {age}" if index < 0 else f"has ages {own.labels[index]} as one group"
            fix = f"start each group where one of its own does, in {describe(own.labels)}"
            raise error("E604", f"`{name}` {why}", place.of("groups"), fix)
    return Bands("age", (*groups.groups()[:-1], Band(groups.points[-1], OPEN)))
