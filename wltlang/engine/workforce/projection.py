"""Runs a workforce through its years, and sums each year as it goes."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from string import ascii_letters
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from wltlang import limits
from wltlang.arrays import PATH, Axis, Bands, Floats, cell_at, describe_cell, shape_of
from wltlang.bands import Band
from wltlang.diagnostics import WltError, error
from wltlang.engine.alignment import members
from wltlang.engine.workforce.basis import Basis
from wltlang.engine.workforce.yearly import Yearly
from wltlang.methods.covariance import Covariance
from wltlang.methods.workforce import Overdrawn, advance, top_up
from wltlang.model.tables.decrements import MOVES

if TYPE_CHECKING:
    from wltlang.methods.mobility import Mobility

# Beside the table's own measures. No decrement can have these names.
VARIANCE = {"count": "variance of count", "income": "variance of income"}
PRESENT, PER_ROUND = "weighted count before hiring", "weighted mix"  # the terms of `top_up`
_STOCKS = {"count", "income", *VARIANCE.values()}
_BLOCK_CELLS = 2**15
_COVARIANCES = limits.CELLS // 4  # a year's step holds a few copies of them
_CANCELLED = 1e-10  # a variance that is this small a share of its terms is rounding


@dataclass(frozen=True)
class Layout:
    """The cells of the result. Memory grows with these, not with the cells that are summed."""

    years: Sequence[int]
    kept: Collection[str]  # axes
    rows: Bands  # the ages counted
    groups: Collection[str]  # the axes along which a move is one in or out

    def axes(self, basis: Basis) -> tuple[Axis, ...]:
        years = Bands("year", tuple(Band(year, year) for year in self.years))
        outer = (axis for axis in basis.outer if axis.name in self.kept)
        return (*outer, years, *([self.rows] if "age" in self.kept else []))


class _Totals:
    def __init__(self, basis: Basis, layout: Layout, names: Collection[str]) -> None:
        self.layout, self.whole = layout, shape_of(basis.axes)
        axes, self.by_age = layout.axes(basis), "age" in layout.kept
        shape = shape_of(axis for axis in axes if axis.name != "year")
        shape_of(axes)
        self.sums = {name: np.zeros((len(layout.years), *shape)) for name in names}
        self.position = {year: i for i, year in enumerate(layout.years)}
        self.every = ascii_letters[: len(self.whole)]
        self.kept = "".join(compress(self.every, (a.name in layout.kept for a in basis.axes)))
        ages = [members(basis.grid.intervals, band) for band in layout.rows.labels]
        self.ages = [age for row in ages for age in row]
        self.starts = np.cumsum([0, *map(len, ages[:-1])])

    def wants(self, name: str, year: int) -> bool:
        return name in self.sums and year in self.position

    def add(self, name: str, year: int, *factors: Floats) -> None:
        """Records the product of some factors, summed without ever being held whole."""
        if not self.wants(name, year):
            return
        cells = [f if f.shape == self.whole else np.broadcast_to(f, self.whole) for f in factors]
        if len(self.ages) < self.whole[-1]:
            cells = [one[..., self.ages] for one in cells]
        values = np.einsum(f"{','.join([self.every] * len(cells))}->{self.kept}", *cells)
        if self.by_age and len(self.starts) < len(self.ages):
            values = np.add.reduceat(values, self.starts, axis=-1)
        self.sums[name][self.position[year]] = values

    def add_variance(
        self, name: str, year: int, basis: Basis, covariance: Covariance, weights: Floats | None
    ) -> None:
        if not self.wants(name, year):
            return
        kept = basis.positions(*self.layout.kept)
        self.add(name, year, covariance.by_cell(kept, weights))
        variance = self.sums[name][self.position[year], ...]
        if len(covariance.R):
            # Groups with targets of their own share rows, so they are multiplied before the sum.
            apart = [i for i in basis.targets if i not in (*covariance.moving, *kept)]
            R, V = (
                self._sums_of_rows(rows if weights is None else rows * weights, [*kept, *apart])
                for rows in (covariance.R, covariance.V)
            )
            damped = variance - 2 * (R * V).sum(axis=(0, *apart)).reshape(variance.shape)
            variance[...] = np.where(damped > _CANCELLED * variance, damped, 0.0)
        np.maximum(variance, 0.0, out=variance)

    def _sums_of_rows(self, rows: Floats, kept: Collection[int]) -> Floats:
        summed = tuple(i for i in range(-len(self.whole), -1) if i not in kept)
        by_age = rows.sum(axis=summed, keepdims=True)[..., self.ages]
        return np.add.reduceat(by_age, self.starts if self.by_age else [0], axis=-1)

    def result(self) -> dict[str, Floats]:
        return {n: np.moveaxis(v, 0, -2 if self.by_age else -1) for n, v in self.sums.items()}


class _Inputs(NamedTuple):
    risks: dict[str, Yearly]
    leavers: dict[str, Yearly]
    joiners: dict[str, Yearly]
    rates: dict[str, Yearly]
    stocks: dict[str, Yearly]  # the starting count, and earnings if they are needed
    moves: dict[str, Yearly]  # by axis
    plan: dict[str, Yearly]  # the arguments of `top_up`


def project(basis: Basis, layout: Layout, names: Collection[str]) -> dict[str, Floats]:
    """These measures and variances, on the layout's axes."""
    last = layout.years[-1]
    # The last year is run only for its flows, so counts alone need no rates for it.
    run = range(basis.start, last if _STOCKS.issuperset(names) else last + 1)
    inputs, cells = _inputs(basis, layout, names, run), working_cells(basis, names)
    position = _longest_independent(basis)
    if position is None or cells <= _BLOCK_CELLS:
        return _project(basis, layout, names, run, inputs)

    # A block of independent groups runs through all its years while it is in cache.
    longest, axes = basis.axes[position], layout.axes(basis)
    size = max(_BLOCK_CELLS * len(longest) // cells, 1)
    sums = {name: np.zeros(shape_of(axes)) for name in names}
    for start in range(0, len(longest), size):
        labels = slice(start, start + size)
        block = longest.take(range(len(longest))[labels])
        part = replace(basis, outer=tuple(block if a is longest else a for a in basis.outer))
        own = _Inputs(*({n: v.part(position, labels) for n, v in one.items()} for one in inputs))
        index = tuple(labels if axis is longest else slice(None) for axis in axes)
        for name, values in _project(part, layout, names, run, own).items():
            sums[name][index] += values
    return sums


def working_cells(basis: Basis, names: Collection[str]) -> int:
    """The counts of one year, or their covariances if these are needed."""
    cells = math.prod(shape_of(basis.axes))
    if set(VARIANCE.values()).isdisjoint(names):
        return cells
    states = math.prod(len(basis.axes[i]) for i in basis.moving)
    targets = math.prod(len(basis.axes[i]) for i in basis.moving if i in basis.targets)
    years = basis.table.years.points[-1] - basis.start + 1
    return cells * (states + (2 * targets * years if basis.plan else 0))


def _longest_independent(basis: Basis) -> int | None:
    """The position of the longest axis whose labels have no bearing on each other."""
    free = [i for i in range(-len(basis.axes), -1) if i not in (*basis.moving, *basis.clocks)]
    free = [i for i in free if not basis.plan or i in basis.targets]
    return max(free, key=lambda i: len(basis.axes[i]), default=None)


def _inputs(basis: Basis, layout: Layout, names: Collection[str], run: range) -> _Inputs:
    stocks = {"count": Yearly.of(basis.count, basis, [basis.start])}
    if basis.earnings and ("income" in names or VARIANCE["income"] in names):
        stocks["earnings"] = Yearly.of(basis.earnings, basis, layout.years)
    risks, leavers, joiners, rates = (
        {name: Yearly.of(value, basis, run) for name, value in values.items()}
        for values in (basis.risks.given, basis.leavers, basis.joiners, basis.rates)
    )
    moves = {one.along: Yearly.of_moves(one, basis, run) for one in basis.movements}
    plan = {}
    if basis.plan:
        later = range(run.start + 1, run.stop + 1)
        for name, value in basis.plan._asdict().items():
            plan[name] = Yearly.of(value, basis, run if name == "mix" else later)
        if (plan["weights"].values < 0).any():
            message, fix = "a weight cannot be negative", "correct it, or use `clip(min = 0)`"
            raise error("E303", message, basis.plan.weights.span, fix)
    return _Inputs(risks, leavers, joiners, rates, stocks, moves, plan)


def _project(
    basis: Basis, layout: Layout, names: Collection[str], run: range, inputs: _Inputs
) -> dict[str, Floats]:
    totals, last = _Totals(basis, layout, names), layout.years[-1]
    risks, leavers, joiners, rates, stocks, moves, plan = inputs
    count = np.broadcast_to(stocks["count"][basis.start], totals.whole)
    covariance, clocks = _covariance(basis, names), basis.clocks
    by_cause, mobility, aged_out = None, None, np.zeros(totals.whole)
    for year in range(basis.start, last + 1):
        _add_stocks(totals, basis, year, count, covariance, stocks.get("earnings"))
        if year not in run:
            break
        if year == last:
            covariance = None
        if year == basis.start or _changes(risks, year):
            given, by_cause = [risk[year] for risk in risks.values()], None
            p = basis.risks.staying([one[..., None, :] for one in given], basis.axes_in(year))
            p = p[..., 0, :] if given else p
        if moves and (year == basis.start or _changes(moves, year)):
            mobility = _mobility(basis, layout, moves, year)
        if any(totals.wants(name, year) for name in risks):
            by_cause = by_cause or basis.risks.competing(given)
            for name, q in zip(risks, by_cause, strict=True):
                totals.add(name, year, count, q)
        leaving, joining, migration = (
            [one[year] for one in each.values()] for each in (leavers, joiners, rates)
        )
        moved, is_open = mobility.moved if mobility else None, basis.grid.is_open
        try:
            turnover = advance(
                count, covariance, p, is_open, leaving, joining, migration, moved, clocks
            )
        except Overdrawn as problem:
            causes = joiners | rates if problem.by_migration else leavers
            raise _overdrawn(problem, basis, year, causes) from None
        for name, people in (leavers | joiners).items():
            totals.add(name, year, people[year])
        for name, rate in rates.items():
            totals.add(name, year, turnover.survivors, rate[year])
        for name in MOVES:
            if mobility and totals.wants(name, year):
                totals.add(name, year, getattr(mobility, name)(turnover.stayers))
        if totals.wants("aged_out", year):
            aged_out[..., -1:] = turnover.aged_out
            totals.add("aged_out", year, aged_out)
        count = turnover.count
        if plan:
            count = count + _hires(totals, basis, year, count, covariance, plan)
    return totals.result()


def _changes(inputs: Mapping[str, Yearly], year: int) -> bool:
    return any(one.version[year] != one.version[year - 1] for one in inputs.values())


def _covariance(basis: Basis, names: Collection[str]) -> Covariance | None:
    if set(VARIANCE.values()).isdisjoint(names):
        return None
    if (basis.movements or basis.plan) and (cells := working_cells(basis, names)) > _COVARIANCES:
        message = f"the intervals need {cells:,} covariances, and the limit is {_COVARIANCES:,}"
        fix = "list `measures` without the `_low` and `_high` columns, or use fewer groups"
        raise error("E901", message, basis.table.where.span, fix)
    return Covariance(shape_of(basis.axes), basis.moving)


def _mobility(basis: Basis, layout: Layout, moves: Mapping[str, Yearly], year: int) -> "Mobility":
    from wltlang.methods.mobility import Mobility

    by_position = {basis.positions(name)[0]: one.moves_in(year) for name, one in moves.items()}
    return Mobility(shape_of(basis.axes), by_position, basis.positions(*layout.groups))


def _hires(
    totals: _Totals,
    basis: Basis,
    year: int,
    count: Floats,
    covariance: Covariance | None,
    plan: Mapping[str, Yearly],
) -> Floats:
    mix, target, weights = plan["mix"][year], plan["target"][year + 1], plan["weights"][year + 1]
    hires = top_up(count, covariance, mix, target, weights, basis.targets)
    if (is_stuck := np.isnan(hires)).any():
        assert basis.plan is not None
        cell = cell_at(basis.axes, is_stuck)
        group = {name: cell[name] for name in basis.plan.target.names if name in cell}
        where = describe_cell({**group, "year": year + 1})
        message = f"the target for {where} is not met, and the mix has nobody who counts for it"
        fix = "give that group a part in the mix, at ages of the population, or a target of 0"
        if any(movement.along in group for movement in basis.movements):
            fix += "; if moves are to fill it, give one target for all the labels that they join"
        raise error("E730", message, basis.table.population.where.of("entrants"), fix)
    totals.add("entrants", year, hires)
    totals.add(PRESENT, year, count, weights)
    totals.add(PER_ROUND, year, mix, weights)
    return hires


def _add_stocks(
    totals: _Totals,
    basis: Basis,
    year: int,
    count: Floats,
    covariance: Covariance | None,
    earnings: Yearly | None,
) -> None:
    totals.add("count", year, count)
    if covariance:
        totals.add_variance(VARIANCE["count"], year, basis, covariance, None)
    if earnings and year in totals.position:
        totals.add("income", year, count, earnings[year])
        if covariance:
            totals.add_variance(VARIANCE["income"], year, basis, covariance, earnings[year])


def _overdrawn(
    problem: Overdrawn, basis: Basis, year: int, causes: Mapping[str, Yearly]
) -> WltError:
    worst = problem.left < -1e-9
    cell, left = cell_at(basis.axes, worst), problem.left[worst][0]
    sizes = {n: np.broadcast_to(cause[year], worst.shape)[worst][0] for n, cause in causes.items()}
    name = (min if problem.by_migration else max)(sizes, key=lambda name: sizes[name])
    decrement = basis.table.population.decrements[basis.table.causes.index(name)]
    where = describe_cell({**{k: v for k, v in cell.items() if k != PATH}, "year": year})
    message = f"`{name}` would make the count negative for {where}"
    message += f": {left:,.6g} at the start of {year + 1}"
    fix = "take fewer people there, or give it as a `rate`"
    if name in basis.rates:
        fix = "keep the rate at or above -100%"
    return error("E706", message, decrement.where.of(decrement.given), fix)
