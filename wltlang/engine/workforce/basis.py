"""What a workforce projection is built from, and its inputs year by year."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from wltlang.arrays import (
    OTHERWISE,
    PATH,
    Axis,
    Bands,
    Cell,
    Input,
    Labelled,
    Labels,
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
from wltlang.engine.workforce.clocks import Clocks, at_zero, warn_of_fixed
from wltlang.engine.workforce.hiring import Plan, plan_of
from wltlang.engine.workforce.risks import Risks, probability_of, yearly_grid
from wltlang.engine.workforce.states import counted_by, states_of, widened
from wltlang.model.population import Population
from wltlang.model.ranges import Term
from wltlang.model.tables.decrements import Workforce
from wltlang.model.top_up import TopUp
from wltlang.model.values import Value
from wltlang.units import Unit

if TYPE_CHECKING:
    from wltlang.engine.moves.movement import Movement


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
    plan: Plan | None  # of `top_up`
    movements: tuple["Movement", ...]

    def positions(self, *names: str) -> list[int]:
        """Of those of these axes that it has, from the end: arrays may have more in front."""
        return [i - len(self.axes) for i, axis in enumerate(self.axes) if axis.name in names]

    @property
    def moving(self) -> list[int]:
        return self.positions(*(movement.along for movement in self.movements))

    @property
    def clocks(self) -> list[int]:
        return self.positions(*self.table.population.advances)

    @property
    def targets(self) -> list[int]:
        """The positions of the axes whose labels each have a target."""
        return self.positions(PATH, *self.plan.target.names) if self.plan else []

    def states(self, movement: "Movement") -> Labels:
        found = next(axis for axis in self.outer if axis.name == movement.along)
        assert isinstance(found, Labels)
        return found

    @property
    def axes(self) -> tuple[Axis, ...]:
        """Those of one year."""
        return (*self.outer, self.grid.intervals)

    def axes_in(self, year: int) -> tuple[Axis, ...]:
        return (*self.outer, Bands("year", singles(year, year)), self.grid.intervals)


def basis_of(table: Workforce, engine: Engine) -> Basis:
    basis = _as_given(table, engine)
    population, span = table.population, table.population.where.of("entrants")
    if basis.movements or population.advances:
        basis = _on_changing_axes(basis, engine)
    outer = groups_of(_counts(basis), _others(basis))
    shape_of((*outer, basis.grid.intervals))
    _check_kept(table, outer)
    for counted in (basis.count, *basis.leavers.values(), *basis.joiners.values()):
        warn_of_copies(counted, outer, engine)
    _warn_of_other_ages(basis, engine)
    if basis.plan:
        _warn_of_even_mix(basis.plan, (*outer, basis.grid.intervals), engine)
    changing = (*population.advances, *(movement.along for movement in basis.movements))
    warn_of_fixed(outer, changing, table.where.span, engine)
    if population.entrants == "hold":
        held = _youngest(basis.count, outer, basis.grid, basis.start, span)
        basis = replace(basis, joiners={"entrants": held} | basis.joiners)
    return replace(basis, outer=outer)


def _as_given(table: Workforce, engine: Engine) -> Basis:
    """The inputs on their own axes."""
    population, place = table.population, table.population.where
    count = starting_count(population, engine)
    start = table.years.first if count.as_of is None else count.as_of
    if table.years.first < start:
        message = f"the count is for {start}, so nothing is projected for {table.years.first}"
        fix = f"begin `years` at {start}, or select an earlier count: `[year {table.years.first}]`"
        related = [(place.of("count"), "counted here")]
        raise error("E704", message, table.where.of("years"), fix, related=related)
    years = Band(start, table.years.points[-1])
    need = Need(years)
    risks, grid = Risks.of(population, engine, need), yearly_grid(population.ages, [count])
    leavers: dict[str, Labelled] = {}
    joiners: dict[str, Labelled] = {}
    rates: dict[str, Labelled] = {}
    plan, span = None, place.of("entrants")
    if isinstance(population.entrants, Value):
        joiners["entrants"] = in_unit(population.entrants, Unit.COUNT, engine, need, span)
        _warn_of_every_age(joiners["entrants"], grid, span, engine)
    elif isinstance(population.entrants, TopUp):
        plan = plan_of(population.entrants, population, engine, years)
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
    movements: tuple[Movement, ...] = ()
    if population.transitions:
        from wltlang.engine.moves.movement import movements_of

        movements = tuple(movements_of(population, engine, need))
    flows = (risks, leavers, joiners, rates)
    return Basis(table, grid, (), start, count, *flows, earnings, plan, movements)


def _counts(basis: Basis) -> list[Labelled]:
    mix = [basis.plan.mix] if basis.plan else []
    return [basis.count, *basis.leavers.values(), *basis.joiners.values(), *mix]


def _others(basis: Basis) -> list[Labelled]:
    found = [*basis.risks.given.values(), *basis.rates.values()]
    found += [basis.earnings] if basis.earnings else []
    found += [basis.plan.target, basis.plan.weights] if basis.plan else []
    return found + [value for movement in basis.movements for value in movement.inputs]


def _with_counts(basis: Basis, change: Callable[[Labelled, bool], Labelled]) -> Basis:
    """`change` is told whether a count is of entrants."""
    return replace(
        basis,
        count=change(basis.count, False),
        leavers={name: change(value, False) for name, value in basis.leavers.items()},
        joiners={name: change(value, name == "entrants") for name, value in basis.joiners.items()},
        plan=basis.plan and basis.plan._replace(mix=change(basis.plan.mix, True)),
    )


def _on_changing_axes(basis: Basis, engine: Engine) -> Basis:
    """With every count on all the labels that people can move or advance to."""
    population, span = basis.table.population, basis.table.where.span

    def with_clocks(count: Labelled, enters: bool) -> Labelled:
        for name in population.advances:
            count = (
                at_zero(count, name) if enters else counted_by(count, name, "which advances", span)
            )
        return count

    def on_all_labels(count: Labelled, enters: bool) -> Labelled:
        return reduce(widened, (*clocks.axes, *states), count)

    basis = _with_counts(basis, with_clocks)
    for movement in basis.movements:
        _check_along(movement, basis.count)
        count = counted_by(basis.count, movement.along, "which people move along", span)
        basis = replace(basis, count=count)
    years = basis.table.years.points[-1] - basis.start + 1
    clocks = Clocks.of(population.advances, _counts(basis), basis.grid, years)
    states = [states_of(one, _counts(basis), _others(basis), engine) for one in basis.movements]
    basis, excused = _with_counts(basis, on_all_labels), clocks.excused
    return replace(
        basis,
        risks=replace(basis.risks, given={n: excused(v) for n, v in basis.risks.given.items()}),
        rates={name: excused(value, at_end=True) for name, value in basis.rates.items()},
        earnings=basis.earnings and excused(basis.earnings),
        plan=basis.plan and basis.plan._replace(weights=excused(basis.plan.weights, at_end=True)),
        movements=tuple(replace(m, values=tuple(map(excused, m.values))) for m in basis.movements),
    )


def _check_along(movement: "Movement", count: Labelled) -> None:
    """Moves whose labels are those of another axis of the count lack their `along`."""
    origins = set(movement.labels("from")) - {OTHERWISE}
    for axis in () if movement.along in count.names else count.axes:
        if isinstance(axis, Labels) and origins & set(axis.labels):
            message = f"these moves are along {movement.along}, but their labels are of {axis.name}"
            fix = f"write `along = {axis.name}` in the transition"
            raise error("E727", message, movement.span, fix)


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
    every = joined(*(value.without("year", "born", "age") for value in counts))
    counted = [_without_empty_rest(axis, counts) for axis in every]
    names = ("year", "born", "age", *(axis.name for axis in counted))
    return without_total(joined(counted, *(value.without(*names) for value in others)))


def _without_empty_rest(axis: Axis, counts: Sequence[Labelled]) -> Axis:
    """`otherwise: 0` says that there is nobody else, so it is no group that needs rates."""
    if not isinstance(axis, Labels) or OTHERWISE not in axis.labels or len(axis) == 1:
        return axis
    rest = Labels(axis.name, (OTHERWISE,))
    if any(n.onto((*n.without(axis.name), rest)).any() for n in counts if axis.name in n.names):
        return axis
    return axis.take(i for i, label in enumerate(axis.labels) if label != OTHERWISE)


def warn_of_copies(count: Labelled, axes: Sequence[Axis], engine: Engine) -> None:
    for axis in axes if count.values.any() else ():
        if axis.name not in count.names and axis.name != PATH and len(axis) > 1:
            message = f"`{count.name}` does not vary by {axis.name}, so it counts once for each"
            fix = f"give the count by {axis.name}, or select one {axis.name} of the other inputs"
            engine.warn(warning("W700", message, count.span, fix))


def _warn_of_other_ages(basis: Basis, engine: Engine) -> None:
    """A rule for an open range of ages, such as `otherwise`, counts nobody in particular."""
    ages, place = basis.grid.intervals, basis.table.population.where
    people = [basis.count, basis.joiners.get("entrants"), basis.plan and basis.plan.mix]
    for count in filter(None, people) if engine.is_traced else ():
        if (own := count.bands("age")) is None:
            continue
        has_people = (count.along("age") > 0).reshape(-1, len(own)).any(axis=0)
        is_rest = [band in own.runs and (band.is_open or not band.first) for band in own.labels]
        held = own.take(np.flatnonzero(has_people & ~np.array(is_rest))).spelled_out()
        is_outside = (held.lasts < ages.firsts[0]) | (held.firsts > ages.lasts[-1])
        if len(lost := held.take(np.flatnonzero(is_outside))):
            message = f"`{count.name}` has people aged {lost.describe()}, who are left out"
            fix = f"widen `ages`, or select the ages that you mean: `[age {ages.describe()}]`"
            engine.warn(warning("W756", message, place.of("ages"), fix))


def _warn_of_every_age(entrants: Labelled, grid: Grid, span: Span | None, engine: Engine) -> None:
    if "age" not in entrants.names and len(grid.intervals) > 1 and entrants.values.any():
        message = "these entrants have no age, so that many join at every age"
        fix = (
            f"give them by age: `cases` with `age {grid.intervals.label(0)}: …` and `otherwise: 0`"
        )
        engine.warn(warning("W701", message, span, fix))


def _warn_of_even_mix(plan: Plan, axes: Sequence[Axis], engine: Engine) -> None:
    for axis in axes:
        if axis.name not in (*plan.mix.names, *plan.target.names, PATH) and len(axis) > 1:
            message = f"`{plan.mix.name}` does not vary by {axis.name}, so each gets as many hires"
            fix = f"say who is hired by {axis.name}, with `cases` and `otherwise: 0`"
            engine.warn(warning("W729", message, plan.mix.span, fix))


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
