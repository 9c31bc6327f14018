"""The simulated rates of just the cells of a life table, straight from a fitted future.

A cohort reads one diagonal of the years and ages that it spans, so this spares most of the work.
"""

from dataclasses import dataclass

import numpy as np

from wltlang.arrays import PATH, Axis, Bands, Floats, Labelled
from wltlang.engine.alignment import on_grid
from wltlang.engine.evaluator import Engine
from wltlang.engine.forecasts.forecast import Forecast, forecast_of
from wltlang.engine.series import past_for
from wltlang.engine.tables.mortality import Grid, death_of, grid_of
from wltlang.engine.tables.rows import need_of, outer_axes
from wltlang.methods import Ints, separation
from wltlang.model.futures.fitted import Stochastic
from wltlang.model.tables.life import Life
from wltlang.units import Unit


@dataclass(frozen=True)
class Cells:
    """m = start * exp(loading * change), where the change is at a position, series and group."""

    forecast: Forecast
    grid: Grid
    axes: tuple[Axis, ...]  # the outer ones, the years or cohorts, and the intervals
    unit: Unit
    steps: Ints
    positions: Ints  # by row and age: the place in `steps`, or -1 where the rate is observed
    start: Floats  # by outer cell, row and age
    series: Ints  # these three by outer cell and age
    group: Ints
    loading: Floats

    def simulated(self, engine: Engine) -> Labelled:
        changes = self.forecast.changes(self.steps, engine)
        _, series, groups, paths = changes.shape
        rows = (self.positions * series + self.series[:, None]) * groups + self.group[:, None]
        m = np.ascontiguousarray(changes.reshape(-1, paths).T).take(rows, axis=1, mode="clip")
        m *= self.loading[:, None] * (self.positions >= 0)
        np.exp(m, out=m)
        m *= self.start
        engine.reserve(m.size)
        values = m if self.unit is Unit.RATE else separation.probability(m.clip(max=2))
        axes = (*engine.path_axes, *self.axes)
        return Labelled(axes, values.reshape([len(axis) for axis in axes]), self.unit)


def cells_of(table: Life, engine: Engine) -> Cells | None:
    """None where the series has to be built: for a trace, or as it is not a plain fitted one."""
    if engine.is_traced:
        return None
    key = ("cells", table.population.death().key, table.population.ages, table.years, table.born)
    return engine.shared(key, lambda root: read_from(root, root.central(), table))


def read_from(engine: Engine, shockless: Engine, table: Life) -> Cells | None:
    death, ages = death_of(table.population), table.population.ages
    future, need = death.future, need_of(table, ages.extent)
    if not isinstance(future, Stochastic) or not future.paths:
        return None
    if any(engine.paths(child) for child in death.children if child is not future):
        return None
    central = shockless.value(death, need)
    past, grid = past_for(death, engine, need), grid_of(ages, central)
    if past is None or PATH not in central.names:
        return None
    forecast = forecast_of(future, past, engine)
    path, *outer, rows = outer_axes(table, [central])
    assert isinstance(rows, Bands)
    axes = (*outer, rows, grid.intervals)

    def spread(values: Floats) -> Floats:
        full = np.broadcast_to(values, [len(axis) for axis in axes])
        return full.reshape(-1, len(rows), len(grid.intervals))

    start, series, group, is_fixed = (
        spread(Labelled(forecast.axes, values.astype(np.float64)).onto(axes))
        for values in (forecast.start, forecast.series, forecast.group, forecast.is_fixed)
    )
    years = rows.firsts[:, None] + grid.intervals.firsts * (rows.name == "born")
    is_later = years > past.year
    observed = spread(on_grid(central, (path, *axes)).onto((path, *axes))[0])
    is_rate = central.unit is Unit.RATE
    start = np.where(is_later, start, observed if is_rate else separation.rate(observed))
    if not grid.is_open:
        start[..., -1] = 1.0  # not used: death is certain there
    last = start[..., -1]
    if np.isnan(start).any() or not is_later.any() or ((last == 0) | (last == 2)).any():
        return None  # an open group that borrows its rate is left to the general way
    steps = np.unique(forecast.steps(years[is_later]))
    positions = np.where(is_later, np.searchsorted(steps, forecast.steps(years)), -1)
    series, group, is_fixed = (np.nan_to_num(v[:, 0]) for v in (series, group, is_fixed))
    where, loadings = (series.astype(np.intp), group.astype(np.intp)), forecast.process.loadings
    loading = (1 - is_fixed) * (1.0 if loadings is None else loadings[where])
    where = where[0], where[1] * (loadings is None)
    return Cells(forecast, grid, axes, central.unit, steps, positions, start, *where, loading)
