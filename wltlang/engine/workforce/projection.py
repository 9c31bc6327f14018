"""Runs a workforce through its years, and sums each year as it goes."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from string import ascii_letters
from typing import NamedTuple

import numpy as np

from wltlang.arrays import PATH, Axis, Bands, Floats, cell_at, describe_cell, shape_of
from wltlang.bands import Band
from wltlang.diagnostics import WltError, error
from wltlang.engine.alignment import members
from wltlang.engine.workforce.basis import Basis, Yearly
from wltlang.methods.workforce import Overdrawn, advance

# Beside the table's own measures. No decrement can have these names.
VARIANCE = {"count": "variance of count", "income": "variance of income"}
_STOCKS = {"count", "income", *VARIANCE.values()}
_BLOCK_CELLS = 2**15


@dataclass(frozen=True)
class Layout:
    """The cells of the result. Memory grows with these, not with the cells that are summed."""

    years: Sequence[int]
    kept: Collection[str]  # axes
    rows: Bands  # the ages counted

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

    def result(self) -> dict[str, Floats]:
        return {n: np.moveaxis(v, 0, -2 if self.by_age else -1) for n, v in self.sums.items()}


class _Inputs(NamedTuple):
    risks: dict[str, Yearly]
    leavers: dict[str, Yearly]
    joiners: dict[str, Yearly]
    rates: dict[str, Yearly]
    stocks: dict[str, Yearly]  # the starting count, and earnings if they are needed


def project(basis: Basis, layout: Layout, names: Collection[str]) -> dict[str, Floats]:
    """These measures and variances, on the layout's axes."""
    last = layout.years[-1]
    # The last year is run only for its flows, so counts alone need no rates for it.
    run = range(basis.start, last if _STOCKS.issuperset(names) else last + 1)
    stocks = {"count": Yearly(basis.count, basis, [basis.start])}
    if basis.earnings and ("income" in names or VARIANCE["income"] in names):
        stocks["earnings"] = Yearly(basis.earnings, basis, layout.years)
    risks, leavers, joiners, rates = (
        {name: Yearly(value, basis, run) for name, value in values.items()}
        for values in (basis.risks.given, basis.leavers, basis.joiners, basis.rates)
    )
    inputs, shape = _Inputs(risks, leavers, joiners, rates, stocks), shape_of(basis.axes)
    if not basis.outer or math.prod(shape) <= _BLOCK_CELLS:
        return _project(basis, layout, names, run, inputs)

    # Groups are independent, so a block of them runs through all its years while it is in cache.
    position = int(np.argmax(shape[:-1]))
    longest, axes = basis.outer[position], layout.axes(basis)
    size = max(_BLOCK_CELLS * len(longest) // math.prod(shape), 1)
    sums = {name: np.zeros(shape_of(axes)) for name in names}
    for start in range(0, len(longest), size):
        labels = slice(start, start + size)
        block = longest.take(range(len(longest))[labels])
        part = replace(basis, outer=tuple(block if a is longest else a for a in basis.outer))
        own = _Inputs(*({n: v.part(position, labels) for n, v in one.items()} for one in inputs))
        cells = tuple(labels if axis is longest else slice(None) for axis in axes)
        for name, values in _project(part, layout, names, run, own).items():
            sums[name][cells] += values
    return sums


def _project(
    basis: Basis, layout: Layout, names: Collection[str], run: range, inputs: _Inputs
) -> dict[str, Floats]:
    totals, last = _Totals(basis, layout, names), layout.years[-1]
    risks, leavers, joiners, rates, stocks = inputs
    count = np.broadcast_to(stocks["count"][basis.start], totals.whole)
    variance = np.zeros(totals.whole) if set(VARIANCE.values()).intersection(names) else None
    versions, by_cause, aged_out = None, None, np.zeros(totals.whole)
    for year in range(basis.start, last + 1):
        _add_stocks(totals, year, count, variance, stocks.get("earnings"))
        if year not in run:
            break
        this_year = [risk.version[year] for risk in risks.values()]
        if this_year != versions:  # many years share their probabilities
            versions = this_year
            given, by_cause = [risk[year] for risk in risks.values()], None
            p = basis.risks.staying([one[..., None, :] for one in given], basis.axes_in(year))
            p = p[..., 0, :] if given else p
        if any(totals.wants(name, year) for name in risks):
            by_cause = by_cause or basis.risks.competing(given)
            for name, q in zip(risks, by_cause, strict=True):
                totals.add(name, year, count, q)
        flows = [[one[year] for one in each.values()] for each in (leavers, joiners, rates)]
        try:
            turnover = advance(count, variance, p, basis.grid.is_open, *flows)
        except Overdrawn as problem:
            causes = joiners | rates if problem.by_migration else leavers
            raise _overdrawn(problem, basis, year, causes) from None
        for name, people in (leavers | joiners).items():
            totals.add(name, year, people[year])
        for name, rate in rates.items():
            totals.add(name, year, turnover.survivors, rate[year])
        if totals.wants("aged_out", year):
            aged_out[..., -1:] = turnover.aged_out
            totals.add("aged_out", year, aged_out)
        count, variance = turnover.count, turnover.variance
    return totals.result()


def _add_stocks(
    totals: _Totals, year: int, count: Floats, variance: Floats | None, earnings: Yearly | None
) -> None:
    """Cohorts are independent, so their variances add."""
    totals.add("count", year, count)
    if variance is not None:
        totals.add(VARIANCE["count"], year, variance)
    if earnings and year in totals.position:
        totals.add("income", year, count, earnings[year])
        if variance is not None and totals.wants(VARIANCE["income"], year):
            totals.add(VARIANCE["income"], year, variance, np.square(earnings[year]))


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
