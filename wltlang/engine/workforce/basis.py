"""What a workforce projection is built from, and its inputs year by year."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wltlang.arrays import (
    PATH,
    Axis,
    Bands,
    Cell,
    Floats,
    Input,
    Labelled,
    Origin,
    cell_at,
    describe_cell,
    joined,
    shape_of,
)
from wltlang.bands import Band, singles
from wltlang.diagnostics import Span, error, suggestion, warning
from wltlang.engine.alignment import supplied, without_total
from wltlang.engine.dates import dates_of, latest, warning_of_mixed_dates
from wltlang.engine.evaluator import Engine, Need
from wltlang.engine.selection import selected
from wltlang.engine.series import in_unit
from wltlang.engine.tables.mortality import CENTENARIAN, Grid
from wltlang.engine.workforce.risks import Risks, probability_of, yearly_grid
from wltlang.model.population import Population
from wltlang.model.ranges import Term
from wltlang.model.tables.decrements import Workforce
from wltlang.model.values import Value
from wltlang.units import Unit

_CLOCKS = {"service", "duration", "tenure", "years_of_service"}


@dataclass(frozen=True)
class Basis:
    table: Workforce
    grid: Grid
    outer: tuple[Axis, ...]  # every axis but year and age
    start: int  # the year of the count
    count: Labelled
    risks: Risks
    leavers: dict[str, Labelled]  # exits given as a count
    joiners: dict[str, Labelled]  # entrants, and net migration given as a count
    rates: dict[str, Labelled]  # net migration given as a rate
    earnings: Labelled | None

    @property
    def axes(self) -> tuple[Axis, ...]:
        """Those of one year."""
        return (*self.outer, self.grid.intervals)

    def axes_in(self, year: int) -> tuple[Axis, ...]:
        return (*self.outer, Bands("year", singles(year, year)), self.grid.intervals)


class Yearly:
    """An input in each of some years. Years with the same numbers share them, and a `version`."""

    def __init__(self, value: Labelled, basis: Basis, years: Sequence[int]) -> None:
        own, wanted = value.bands("year"), np.array(years, dtype=np.intp)
        kinds = own.find(wanted) if own else wanted * ("born" in value.names)
        _, first, version = np.unique(kinds, return_index=True, return_inverse=True)
        distinct = np.sort(wanted[first])
        self.version: dict[int, int] = dict(
            zip(years, np.searchsorted(distinct, wanted[first][version]).tolist(), strict=True)
        )
        axis = Bands("year", tuple(Band(year, year) for year in distinct.tolist()))
        axes = (*basis.outer, axis, basis.grid.intervals)
        self._values = supplied(value, axes, basis.table.where.span) if years else np.empty(0)

    def __getitem__(self, year: int) -> Floats:
        return self._values[..., self.version[year], :]

    def part(self, position: int, labels: slice) -> "Yearly":
        """For some labels of one of the outer axes."""
        other = copy.copy(self)
        if self.version and self._values.shape[position] > 1:
            other._values = self._values[(slice(None),) * position + (labels,)]
        return other


def basis_of(table: Workforce, engine: Engine) -> Basis:
    population, place = table.population, table.population.where
    count = starting_count(population, engine)
    start = table.years.first if count.as_of is None else count.as_of
    if table.years.first < start:
        message = f"the count is for {start}, so nothing is projected for {table.years.first}"
        fix = f"begin `years` at {start}, or select an earlier count: `[year {table.years.first}]`"
        related = [(place.of("count"), "counted here")]
        raise error("E704", message, table.where.of("years"), fix, related=related)
    need = Need(Band(start, table.years.points[-1]))
    risks, grid = Risks.of(population, engine, need), yearly_grid(population.ages, [count])
    leavers: dict[str, Labelled] = {}
    joiners: dict[str, Labelled] = {}
    rates: dict[str, Labelled] = {}
    if isinstance(population.entrants, Value):
        span = place.of("entrants")
        joiners["entrants"] = in_unit(population.entrants, Unit.COUNT, engine, need, span)
        _warn_of_every_age(joiners["entrants"], grid, span, engine)
    for name, decrement in zip(table.causes, population.decrements, strict=True):
        if name not in risks.given:
            value = probability_of(decrement, population.ages, engine, need)
            if decrement.count is None:
                rates[name] = value
            elif decrement.kind == "net_migration":
                joiners[name] = value
            else:
                leavers[name] = value
        elif (closing := risks.given[name].facts.closing_age) is not None:
            _warn_of_closing(closing, risks.given[name], grid, engine)
    earnings = None
    if population.earnings is not None:
        earnings = in_unit(population.earnings, Unit.AMOUNT, engine, need, place.of("earnings"))
    per_person = [*risks.given.values(), *rates.values(), *([earnings] if earnings else [])]
    outer = groups_of([count, *leavers.values(), *joiners.values()], per_person)
    shape_of((*outer, grid.intervals))
    _check_kept(table, outer)
    for counted in (count, *leavers.values(), *joiners.values()):
        warn_of_copies(counted, outer, engine)
    for name in _CLOCKS.intersection(axis.name for axis in outer):
        message = f"people keep their `{name}` as they age: it is a fixed group, like a region"
        fix = "group people by something that stays, such as their age or year of entry"
        engine.warn(warning("W704", message, table.where.span, fix))
    if population.entrants == "hold":
        joiners = {"entrants": _youngest(count, outer, grid, start, place.of("entrants"))} | joiners
    return Basis(table, grid, outer, start, count, risks, leavers, joiners, rates, earnings)


def starting_count(population: Population, engine: Engine) -> Labelled:
    """A population's count in its own year, or else in the last that it has."""
    node, span = population.count, population.where.of("count")
    assert node is not None
    count = in_unit(node, Unit.COUNT, engine, Need(), span)
    if count.as_of is not None:
        engine.warn(*warning_of_mixed_dates(count, count.as_of, span))
    if count.as_of is not None and "year" in count.names:  # such as a census times yearly shares
        year = Band(count.as_of, count.as_of)
        count = in_unit(node, Unit.COUNT, engine, Need(year), span)
        return selected(count, Term(axis="year", bands=(year,), single=True, where=node.where))
    count = latest(count)
    if (dates := dates_of(count)) and (
        earlier := dates.last.values < dates.last.values.max()
    ).any():
        year_of_first = int(dates.last.values[earlier][0])
        cell = describe_cell(cell_at(dates.last.axes, earlier))
        message = f"the count is for {year_of_first} for {cell}, and for {count.as_of} elsewhere"
        fix = "a projection starts in one year: select one that all have, or project each apart"
        raise error("E720", message, span, fix)
    return count


def _warn_of_closing(age: int, probability: Labelled, grid: Grid, engine: Engine) -> None:
    if grid.is_open and age == grid.intervals.label(len(grid.intervals) - 1) and age < CENTENARIAN:
        message = f"the probability of 1 for ages {age}+ is read as death within the year"
        fix = "give a `rate`, or add `|> extend_ages(kannisto, …)`"
        engine.warn(warning("W407", message, probability.span, fix))


def groups_of(counts: Sequence[Labelled], others: Sequence[Labelled]) -> tuple[Axis, ...]:
    """The groups that are counted. Rates may cover more of them, and may add further axes."""
    counted = joined(*(value.without("year", "born", "age") for value in counts))
    names = ("year", "born", "age", *(axis.name for axis in counted))
    return without_total(joined(counted, *(value.without(*names) for value in others)))


def warn_of_copies(count: Labelled, axes: Sequence[Axis], engine: Engine) -> None:
    for axis in axes if count.values.any() else ():
        if axis.name not in count.names and axis.name != PATH and len(axis) > 1:
            message = f"`{count.name}` does not vary by {axis.name}, so it counts once for each"
            fix = f"give the count by {axis.name}, or select one {axis.name} of the other inputs"
            engine.warn(warning("W700", message, count.span, fix))


def _warn_of_every_age(entrants: Labelled, grid: Grid, span: Span | None, engine: Engine) -> None:
    if "age" not in entrants.names and len(grid.intervals) > 1 and entrants.values.any():
        message = "these entrants have no age, so that many join at every age"
        fix = (
            f"give them by age: `cases` with `age {grid.intervals.label(0)}: …` and `otherwise: 0`"
        )
        engine.warn(warning("W701", message, span, fix))


def _check_kept(table: Workforce, outer: Sequence[Axis]) -> None:
    names = [*(axis.name for axis in outer if axis.name != PATH), "age", "year"]
    for name in table.by:
        if name not in names:
            message = f"`{table.population.where.name}` does not vary by {name}"
            raise error("E705", message, table.where.of("by"), suggestion(name, names))


def _youngest(
    count: Labelled, outer: Sequence[Axis], grid: Grid, start: int, span: Span | None
) -> Labelled:
    """The entrants of `hold`."""
    own = [axis for axis in outer if axis.name in count.names]
    first = grid.intervals.take([0])
    values = np.zeros(shape_of((*own, grid.intervals)))
    year = Bands("year", singles(start, start))
    values[..., :1] = supplied(count, (*own, year, first), span)[..., 0, :]

    def trace(cell: Cell) -> Origin:
        if cell["age"] != first.label(0):
            return Origin("stated", "entrants join at the youngest age only", span=span)
        return Origin("projected", "{0}, held", (Input(count, cell),), span)

    return Labelled((*own, grid.intervals), values, Unit.COUNT, None, trace, "entrants", span)
