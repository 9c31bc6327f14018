"""The survival ratios of each step, from the population's life table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wltlang.arrays import PATH, Floats, Labelled
from wltlang.engine.evaluator import Engine
from wltlang.engine.magnitudes import of_magnitude
from wltlang.engine.populations.frame import Clock, Frame, years_axis
from wltlang.engine.populations.inputs import mortality
from wltlang.engine.populations.yearly import ByYear, by_year, distinct_years, yearly
from wltlang.engine.series import in_unit
from wltlang.engine.tables.mortality import Grid, grid_of, mortality_on
from wltlang.engine.tables.survival import Basis, rules_of
from wltlang.methods import separation
from wltlang.methods.cohort_component import Ratios, even_ratios, survival_ratios
from wltlang.methods.life_table import LifeTable
from wltlang.model.ranges import Ages
from wltlang.model.tables.cohort_component import CohortComponent
from wltlang.model.tables.life import Life
from wltlang.model.values import Value
from wltlang.units import Unit


def life_of(table: CohortComponent, clock: Clock) -> Life:
    """The life table on the projection's own age groups."""
    groups = Ages(points=tuple(clock.ages.firsts.tolist()), last=clock.ages.labels[-1].last)
    population = table.population.but(ages=groups)
    return Life(population=population, a0=table.a0, ax=table.ax, where=table.where)


def stated_a(table: CohortComponent, clock: Clock, engine: Engine) -> dict[str, Labelled]:
    given = {name: getattr(table, name) for name in ("a0", "ax")}
    return {
        name: in_unit(node, Unit.AMOUNT, engine, clock.need, table.where.of(name))
        for name, node in given.items()
        if isinstance(node, Value)
    }


@dataclass(frozen=True)
class _Intervals:
    """How rates become a life table. The arrays of `rules` have an axis of steps before age."""

    grid: Grid
    rules: separation.Rules
    open_a: ByYear | None  # as `ax` states it, for an open group whose probability is 1


def _intervals(
    table: CohortComponent, frame: Frame, steps: Sequence[int], engine: Engine
) -> _Intervals:
    life = life_of(table, frame.clock)
    source = mortality(life.population, frame.clock)
    given, inputs = source.read(source.node, engine), stated_a(table, frame.clock, engine)
    grid, open_a = grid_of(life.population.ages, given), None
    paths = engine.path_axes if any(PATH in a.names for a in inputs.values()) else ()
    axes = (*paths, *frame.outer, years_axis(steps), grid.intervals)
    if grid.is_open and "ax" in inputs and given.facts.closing_age is not None:
        open_a = by_year(inputs["ax"], frame, steps, table.where.span, grid.intervals.take([-1]))
    engine.warn(*of_magnitude(life.population.death(), given, life.population.ages, True))
    return _Intervals(grid, rules_of(Basis(life, grid, axes, inputs)), open_a)


class Mortality:
    def __init__(
        self, table: CohortComponent, frame: Frame, steps: Sequence[int], engine: Engine
    ) -> None:
        self._steps, self._clock = steps, frame.clock
        has_random_a = any(isinstance(a, Value) and engine.paths(a) for a in (table.a0, table.ax))
        if engine.is_traced or has_random_a:
            found = _intervals(table, frame, steps, engine)
        else:
            key = (table.key, "intervals")
            found = engine.shared(key, lambda e: _intervals(table, frame, steps, e.central()))
        self._grid, self._rules, self._open_a = found.grid, found.rules, found.open_a
        years = frame.clock.years_in(steps)
        source = mortality(life_of(table, self._clock).population, self._clock)

        def supply(value: Labelled, engine: Engine) -> ByYear:
            distinct, row = distinct_years([value], years)
            paths = [axis for axis in value.axes if axis.name == PATH]
            axes = (*paths, *frame.outer, years_axis(distinct), self._grid.intervals)
            has_a = self._open_a is not None
            values = mortality_on(value, axes, self._grid, engine, table.where.span, has_a)
            return ByYear(np.moveaxis(values, -2, 0), row)

        self._given = yearly((table.key, "mortality"), source, frame, years, engine, supply)
        self._is_rate = source.node.unit is Unit.RATE
        self._starts = self._grid.intervals.find(self._clock.ages.firsts)

    def ratios(self, year: int, like: Floats) -> Ratios:
        """For the step from this year. `like` has the shape and the layout of the count."""
        step = self._steps.index(year)
        if not self._is_even:
            return self._from_life_table(year, step)
        S, (born, first, last) = np.empty_like(like), self._ends
        even_ratios(self._given.figures[year][..., :-1], self._given.factor(year), S[..., :-2])
        S[..., :1], S[..., -2:] = first[step], last[step]
        return Ratios(born[step], S)

    def _from_life_table(self, year: int, step: int) -> Ratios:
        given, grid = self._given.mean(year, self._clock.n), self._grid
        q, a = self._separated(given[..., :-1], _in_step(self._rules, step))
        last = given[..., -1:]
        if not grid.is_open:
            last_a = grid.widths[-1:] / 2
        else:
            last_a = 1 / (last if self._is_rate else separation.rate(last))
            if self._open_a and not self._is_rate:
                last_a = np.where(last == 1, self._open_a[year], last_a)
        shape = (*np.broadcast_shapes(q.shape[:-1], last_a.shape[:-1]), len(grid.intervals))
        whole_q, whole_a = np.ones(shape), np.empty(shape)
        whole_q[..., :-1], whole_a[..., :-1], whole_a[..., -1:] = q, a, last_a
        life = LifeTable.of(grid.widths, whole_q, whole_a, 1.0, grid.is_open)
        return survival_ratios(life, self._starts, self._clock.n)

    def _separated(self, given: Floats, rules: separation.Rules) -> tuple[Floats, Floats]:
        arrays = [rule for rule in (rules.a0, rules.ax, rules.male) if isinstance(rule, np.ndarray)]
        given = np.broadcast_arrays(given, *arrays)[0]
        if self._is_rate:
            return separation.from_rates(given, rules)
        return given, separation.from_probabilities(given, rules)

    @cached_property
    def _is_even(self) -> bool:
        """Whether a is 1/2 at every single age but the first and the open last."""
        rules, grid, given = self._rules, self._grid, self._given
        is_half = not isinstance(rules.ax, np.ndarray) and rules.ax in (None, "half")
        is_single = self._clock.n == 1 and len(grid.intervals) == len(self._clock.ages)
        if not (is_half and is_single and self._is_rate and grid.is_open):
            return False
        highest = given.figures.values[..., 1:-1].max()
        for factor in given.factors:
            highest *= factor.values.max()
        return bool(highest <= separation.EVEN_UP_TO)

    @cached_property
    def _ends(self) -> tuple[Floats, Floats, Floats]:
        """By step, the ratios of the newborn, of infants, and of the last two groups."""
        given, rules = self._given, self._rules
        ends = given.figures.values[..., [0, 1, -2, -1]]
        m = np.stack([ends[given.figures.row[t]] * given.factor(t) for t in self._steps], axis=-2)
        infants = replace(rules, starts=rules.starts[:1], widths=rules.widths[:1])
        q0, a0 = self._separated(m[..., :1], infants)
        L0 = 1 - (1 - a0) * q0
        L1 = (1 - q0) / (1 + m[..., 1:2] / 2)
        lives_on = 1 - m[..., 2:3] / 2
        each = (L0, L1 / L0, lives_on / (lives_on + m[..., 3:]))
        born, first, last = (np.moveaxis(ratios, -2, 0) for ratios in each)
        return born, first, last


def _in_step(rules: separation.Rules, step: int) -> separation.Rules:
    arrays = {
        name: rule[..., min(step, rule.shape[-2] - 1), :]
        for name in ("a0", "ax", "male")
        if isinstance(rule := getattr(rules, name), np.ndarray)
    }
    return replace(rules, **arrays)
