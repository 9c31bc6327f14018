"""Who lives through each age of a life table: what every table on a population's deaths needs."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from wltlang.arrays import Axis, Floats, Labelled, cell_at, describe_cell, shape_of
from wltlang.diagnostics import error
from wltlang.engine.alignment import supplied
from wltlang.engine.evaluator import Engine
from wltlang.engine.series import in_unit
from wltlang.engine.tables.cautions import cautions
from wltlang.engine.tables.mortality import Grid, death_of, grid_of, mortality_on
from wltlang.engine.tables.rows import need_of, outer_axes
from wltlang.frozen import frozen
from wltlang.methods import Ints, recursion, separation
from wltlang.methods.life_table import LifeTable
from wltlang.model.tables.life import Life, WorkingLife
from wltlang.model.values import Value
from wltlang.units import Unit

if TYPE_CHECKING:  # it imports the fitted forecasts, which only a simulation needs
    from wltlang.engine.tables.simulated_mortality import FittedCells, FittedRates

_WORKING_ARRAYS = 4  # as large as a column, while it is worked out


@frozen
class Basis:
    """What a life table is built from."""

    table: Life
    grid: Grid
    axes: tuple[Axis, ...]  # ending in the grid's intervals
    inputs: dict[str, Labelled]  # by property: mortality, participation, a0, ax, sample_size
    fitted: "FittedCells | None" = None  # in a batch of paths, this may take the place of mortality

    def supplied(self, name: str, axes: Sequence[Axis] = ()) -> Floats:
        return supplied(self.inputs[name], axes or self.axes, self.table.where.span)


def basis_of(table: Life, engine: Engine) -> Basis:
    population, fitted = table.population, None
    need = need_of(table, population.ages.extent)
    if not engine.is_traced:
        fitted = engine.shared(("fitted cells", table.key), partial(_fitted_cells, table))
    inputs = {} if fitted else {"mortality": engine.value(death_of(population), need)}
    for name in ("a0", "ax"):
        if isinstance(given := getattr(table, name), Value):
            inputs[name] = in_unit(given, Unit.AMOUNT, engine, need, table.where.of(name))
    if isinstance(table, WorkingLife) and population.participation:
        span = population.where.of("participation")
        inputs["participation"] = in_unit(population.participation, Unit.SHARE, engine, need, span)
        if table.sample_size:
            span = table.where.of("sample_size")
            inputs["sample_size"] = in_unit(table.sample_size, Unit.COUNT, engine, need, span)
    if fitted:
        return Basis(table, fitted.grid, (*engine.path_axes, *fitted.axes), inputs, fitted)
    grid = grid_of(population.ages, inputs["mortality"])
    axes = (*outer_axes(table, list(inputs.values())), grid.intervals)
    shape_of(axes)
    return Basis(table, grid, axes, inputs)


def _fitted_cells(table: Life, engine: Engine) -> "FittedCells | None":
    from wltlang.engine.tables.simulated_mortality import fitted_cells

    central = engine.central()
    basis = basis_of(table, central)
    return fitted_cells(table, basis.grid, basis.axes, basis.inputs["mortality"], central)


def life_table(basis: Basis, engine: Engine) -> LifeTable:
    """The whole table, with its warnings."""
    table, grid = basis.table, basis.grid
    columns = Survival(basis, engine).columns(np.arange(len(grid.intervals)))
    q, a = map(np.ascontiguousarray, columns)
    life = LifeTable.of(grid.widths, q, a, table.population.radix, grid.is_open)
    if engine.is_traced:
        engine.warn(*cautions(table, grid, basis.inputs, life))
    q, a, l = (np.broadcast_to(column, shape_of(basis.axes)) for column in (life.q, life.a, life.l))
    return LifeTable(grid.widths, q, a, l, grid.is_open)


class _HeldRates:
    """Mortality that is held for every interval. `FittedRates` offers the same."""

    def __init__(self, basis: Basis, engine: Engine) -> None:
        mortality, span = basis.inputs["mortality"], basis.table.where.span
        self.unit, has_ax = mortality.unit, "ax" in basis.inputs
        self._values = mortality_on(mortality, basis.axes, basis.grid, engine, span, has_ax)

    @cached_property
    def highest(self) -> Floats:
        """For each interval, a rate that no cell exceeds."""
        most = self._values.max(axis=tuple(range(self._values.ndim - 1)))
        return most if self.unit is Unit.RATE else separation.rate(most)

    def given(self, intervals: Ints) -> Floats:
        """Rates or probabilities, as the unit says."""
        return self._values[..., intervals]

    def surviving(self, x: int) -> Floats:
        """P for a single year over which deaths are spread evenly."""
        given = self._values[..., x]
        return 4 / (2 + given) - 1 if self.unit is Unit.RATE else 1 - given


def _rates_of(basis: Basis, engine: Engine) -> "FittedRates | _HeldRates":
    if basis.fitted is None:
        return _HeldRates(basis, engine)
    from wltlang.engine.tables.simulated_mortality import fitted_rates

    return fitted_rates(basis.fitted, engine)


class Survival:
    """Works out only the intervals asked for. Arrays broadcast over the axes of the basis."""

    def __init__(self, basis: Basis, engine: Engine) -> None:
        self._basis, self._engine = basis, engine
        self._rates = _rates_of(basis, engine)
        self._rules, self._last = rules_of(basis), len(basis.grid.intervals) - 1
        # Then a is 1/2, but for infants and very high rates, and no age depends on its neighbours.
        is_half = not isinstance(self._rules.ax, np.ndarray) and self._rules.ax in (None, "half")
        self._is_by_year = is_half and bool((self._rules.widths == 1).all())
        self._reserve(1)

    def at(self, x: int) -> tuple[Floats | float, Floats | float]:
        """P, the chance of living through an interval, and a, the years lived by the others."""
        if x == self._last:
            return 0.0, self._last_a()[..., 0]
        is_even = self._is_by_year and self._rules.starts[x] > 0
        if is_even and self._rates.highest[x] <= separation.EVEN_UP_TO:
            return self._rates.surviving(x), 0.5
        q, a = (column[..., 0] for column in self._closed(np.array([x])))
        if not is_even:
            return 1 - q, a
        # A path gets the same digits, whichever others share its batch.
        is_low = q < separation.probability(np.array(separation.EVEN_UP_TO))
        return np.where(is_low, self._rates.surviving(x), 1 - q), a

    def columns(self, intervals: Ints) -> tuple[Floats, Floats]:
        """q and a for some ascending intervals."""
        self._reserve(len(intervals))
        closed = intervals[intervals < self._last]
        parts = [self._closed(closed)] if len(closed) else []
        if intervals[-1] == self._last:
            parts.append((np.ones(1), self._last_a()))
        shape = np.broadcast_shapes(*(column.shape[:-1] for part in parts for column in part))

        def joined(pieces: Sequence[Floats]) -> Floats:
            return np.concatenate([np.broadcast_to(x, (*shape, x.shape[-1])) for x in pieces], -1)

        return joined([q for q, _ in parts]), joined([a for _, a in parts])

    def survivors(self, intervals: Ints) -> Floats:
        """l at the start of some intervals."""
        radix = self._basis.table.population.radix
        return recursion.forward(lambda x: self.at(x)[0], radix, intervals.tolist())

    def is_reached(self, intervals: Ints) -> np.ndarray:
        """Whether anyone lives to each of some intervals, at far less cost than `survivors`."""
        may_end = self._basis.grid.widths * self._rates.highest >= 1  # as q is at most n m

        def some_survive(x: int) -> Floats | float:
            return np.sign(self.at(x)[0]) if may_end[x] else 1.0

        return recursion.forward(some_survive, 1.0, intervals.tolist()) > 0

    def _reserve(self, intervals: int) -> None:
        cells = math.prod(len(axis) for axis in self._basis.axes[:-1])
        self._engine.reserve(_WORKING_ARRAYS * cells * intervals)

    def _closed(self, intervals: Ints) -> tuple[Floats, Floats]:
        if not self._is_by_year:
            q, a = self._all_closed
            return q[..., intervals], a[..., intervals]
        starts, widths = self._rules.starts[intervals], self._rules.widths[intervals]
        return self._separated(intervals, replace(self._rules, starts=starts, widths=widths))

    @cached_property
    def _all_closed(self) -> tuple[Floats, Floats]:
        self._reserve(self._last)
        return self._separated(np.arange(self._last), self._rules)

    def _separated(self, intervals: Ints, rules: separation.Rules) -> tuple[Floats, Floats]:
        given = self._rates.given(intervals)
        extra = [rule for rule in (rules.a0, rules.ax, rules.male) if isinstance(rule, np.ndarray)]
        given = np.broadcast_arrays(given, *extra)[0]
        if self._rates.unit is Unit.RATE:
            q, a = separation.from_rates(given, rules)
        else:
            q, a = given, separation.from_probabilities(given, rules)
        return q, np.broadcast_to(a, q.shape)

    def _last_a(self) -> Floats:
        basis, grid = self._basis, self._basis.grid
        if not grid.is_open:
            return grid.widths[-1:] / 2
        last = self._rates.given(np.array([self._last]))
        if self._rates.unit is Unit.RATE:
            return 1 / last
        a = 1 / separation.rate(last)
        if "ax" in basis.inputs and (last == 1).any():
            stated = basis.supplied("ax", (*basis.axes[:-1], grid.intervals.take([-1])))
            return np.where(last == 1, stated, a)
        return a


def rules_of(basis: Basis) -> separation.Rules:
    """The choice of a(x), for every interval but the last."""
    table, outer = basis.table, basis.axes[:-1]
    closed = basis.grid.intervals.take(range(len(basis.grid.intervals) - 1))
    n = basis.grid.widths[:-1]
    chosen: dict[str, str | Floats | None] = {}
    for name, ages in (("a0", closed.take(range(min(1, len(closed))))), ("ax", closed)):
        rule = getattr(table, name)
        if isinstance(rule, Value):
            rule = basis.supplied(name, (*outer, ages))
            if (bad := (rule < 0) | (rule > n[: len(ages)])).any():
                cell = describe_cell(cell_at((*outer, ages), bad))
                message = f"`{name}` is longer than its age interval, or negative, for {cell}"
                raise error("E415", message, table.where.of(name), "give years within the interval")
        chosen[name] = rule
    male: Floats | float = 0.5
    for axis in outer:
        if axis.name == "sex" and closed.labels and closed.labels[0].first == 0:
            male = Labelled((axis,), separation.male_weights(axis.labels)).onto(basis.axes)
    return separation.Rules(closed.firsts.astype(float), n, chosen["a0"], chosen["ax"], male)
