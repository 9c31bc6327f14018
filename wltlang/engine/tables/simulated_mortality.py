"""The simulated rates of a life table, one age at a time, straight from a fit or from shocks.

No batch then holds the series for every age and year, of which a cohort reads only a diagonal.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

import numpy as np

from wltlang.arrays import PATH, Axis, Bands, Floats, Labelled
from wltlang.bands import Band
from wltlang.engine.evaluator import Engine
from wltlang.engine.forecasts.forecast import Forecast, forecast_of
from wltlang.engine.forecasts.shocks import Shocked, scaled
from wltlang.engine.series import Past, past_for
from wltlang.engine.starts import starts_in
from wltlang.engine.tables.mortality import Grid, death_of, mortality_on
from wltlang.engine.tables.rows import need_of
from wltlang.methods import Ints, separation
from wltlang.model.futures.fitted import MortalityModel, Stochastic
from wltlang.model.futures.shocks import Shocks
from wltlang.model.tables.life import Life
from wltlang.units import Unit

if TYPE_CHECKING:
    from wltlang.methods.surfaces import Surface, Surfaces

_TINY = 1e-300  # a rate that changes no figure, and can be divided by


@dataclass(frozen=True)
class FittedCells:
    """m = start * exp(loading * change). The arrays have one shape, and broadcast on `axes`."""

    forecast: Forecast | Shocked
    grid: Grid
    axes: tuple[Axis, ...]  # of the table, but for the path
    unit: Unit
    steps: Ints  # those of the forecast that the table reads; of shocks, the years
    start: Floats
    loading: Floats  # 0 where the rate is observed, or death is certain
    change: tuple[Ints, Ints, Ints]  # the place in `steps`, the series and the group


class FittedRates:
    """The rates in one batch. Paths are the first axis of each array, but innermost in memory."""

    def __init__(self, cells: FittedCells, engine: Engine) -> None:
        changes = cells.forecast.changes(cells.steps, engine)
        self.unit, self._cells = cells.unit, cells
        self._changes = changes.reshape(-1, changes.shape[-1])
        self._rows = np.ravel_multi_index(cells.change, changes.shape[:-1])
        is_shared = (self._rows == self._rows[..., :1]).all()  # as in a period table by Lee-Carter
        self._of_every_age = self._changes[self._rows[..., 0]] if is_shared else None
        low, high = self._changes.min(axis=1), self._changes.max(axis=1)
        most = np.maximum(cells.loading * low[self._rows], cells.loading * high[self._rows])
        self.highest = (cells.start * np.exp(most)).reshape(-1, most.shape[-1]).max(axis=0)

    def given(self, intervals: Ints) -> Floats:
        m = np.stack([self._factor(x) * self._cells.start[..., x, None] for x in intervals])
        values = m if self.unit is Unit.RATE else separation.probability(m.clip(max=2))
        return values.swapaxes(0, -1)

    def surviving(self, x: int) -> Floats:
        # (1 - m/2) / (1 + m/2) is 2 c / (c + factor) - 1, where c = 2 / start.
        c = 2 / np.maximum(self._cells.start[..., x, None], _TINY)
        P = self._factor(x)
        P += c
        np.divide(2 * c, P, out=P)
        P -= 1
        return np.moveaxis(P, -1, 0)

    def _factor(self, x: int) -> Floats:
        loading = self._cells.loading[..., x, None]
        if self._of_every_age is None:
            factor = self._changes.take(self._rows[..., x], axis=0)
            factor *= loading
        else:
            factor = self._of_every_age * loading
        return np.exp(factor, out=factor)


class _SurfaceRates(FittedRates):
    """For a model with several terms, which works out only the cells that the table reads."""

    def __init__(self, cells: FittedCells, forecast: Forecast, engine: Engine) -> None:
        process, (step, series, group) = cast("Surfaces", forecast.process), cells.change
        horizon = engine.steps_read(forecast.key, cells.steps.tolist())[-1]

        def simulate() -> "Surface":
            assert forecast.seed is not None
            engine.reserve(process.workspace(horizon))
            return process.surface(horizon, engine.draws(forecast.seed))

        self._surface = engine.once((forecast.key, "surface", horizon), simulate)
        self.unit, self._cells, self._at = cells.unit, cells, (cells.steps[step], series, group)
        most = np.where(cells.loading == 0, 1.0, self._surface.highest(*self._at))
        self.highest = (cells.start * most).reshape(-1, most.shape[-1]).max(axis=0)
        # In a period table, the ages above those fitted all have the change of the last.
        same = [(index == index[..., -1:]).reshape(-1, index.shape[-1]) for index in self._at]
        self._is_as_oldest = np.asarray(np.concatenate(same).all(axis=0))
        self._of_oldest = self._surface.factor(*(index[..., -1] for index in self._at))

    def _factor(self, x: int) -> Floats:
        if self._is_as_oldest[x]:
            factor = self._of_oldest.copy()
        else:
            factor = self._surface.factor(*(index[..., x] for index in self._at))
        factor[self._cells.loading[..., x] == 0] = 1.0
        return factor


def fitted_rates(cells: FittedCells, engine: Engine) -> FittedRates:
    if isinstance(cells.forecast, Forecast) and hasattr(cells.forecast.process, "surface"):
        return _SurfaceRates(cells, cells.forecast, engine)
    return FittedRates(cells, engine)


def fitted_cells(
    table: Life, grid: Grid, axes: tuple[Axis, ...], central: Labelled, engine: Engine
) -> FittedCells | None:
    """From the mortality of the central path. None if more than one random future makes it."""
    death = death_of(table.population)
    future = death.future
    if not isinstance(future, Stochastic | Shocks) or PATH not in central.names:
        return None
    if isinstance(future, MortalityModel) and future.older_ages != "follow":
        return None
    if any(engine.paths(child) for child in death.children if child is not future):
        return None
    if (past := past_for(death, engine, need_of(table, table.population.ages.extent))) is None:
        return None
    time = axes[-2]
    assert isinstance(time, Bands)
    years = time.firsts[:, None] + grid.intervals.firsts * (time.name == "born")
    if starts := starts_in(axes):
        if starts.clocks != {"year"}:
            return None
        since = starts.elapsed(grid.intervals.firsts).astype(np.float64)
        elapsed = Labelled((starts, grid.intervals), since)
        years = years + elapsed.onto(axes[1:]).astype(np.intp)
    if not (is_later := years > past.year).any():
        return None
    if isinstance(future, Shocks):
        return _shocked_cells(future, past, years, table, grid, axes, central, engine)
    forecast = forecast_of(future, past, engine)
    firsts = Bands("age", tuple(Band(band.first, band.first) for band in grid.intervals.labels))

    def placed(values: np.ndarray) -> Floats:
        return Labelled(forecast.axes, values.astype(np.float64)).onto((*axes[1:-1], firsts))

    given = mortality_on(central, axes, grid, engine, table.where.span, table.ax is not None)
    observed = given[0] if central.unit is Unit.RATE else separation.rate(given[0])
    start = placed(forecast.start)
    if excess := forecast.excess:
        start = start * (1 + placed(excess.share) * excess.left(forecast.steps(years)))
    start = np.where(is_later, start, observed)
    series, group = (
        np.nan_to_num(placed(index)).astype(np.intp) for index in (forecast.series, forecast.group)
    )
    loading = 1.0 * (is_later & (placed(forecast.is_fixed) == 0))
    if (loadings := forecast.process.loadings) is not None:  # one index serves all the groups
        loading, group = loading * loadings[series, group], np.zeros_like(group)
    if not grid.is_open:  # death is certain in the last interval, whatever the rate
        start[..., -1], loading[..., -1] = observed[..., -1], 0.0
    steps = np.array(sorted(set(forecast.steps(years[is_later]).tolist())))
    step = np.where(is_later, np.searchsorted(steps, forecast.steps(years)), 0)
    start, loading, step, series, group = np.broadcast_arrays(start, loading, step, series, group)
    cells = FittedCells(
        forecast, grid, axes[1:], central.unit, steps, start, loading, (step, series, group)
    )
    # A table may do more than read the series, as where an open group borrows its rate.
    shockless = fitted_rates(cells, engine).given(np.arange(len(grid.intervals)))
    return cells if np.allclose(shockless, given, rtol=1e-12, atol=0) else None


def _shocked_cells(
    shocks: Shocks,
    past: Past,
    years: Ints,
    table: Life,
    grid: Grid,
    axes: tuple[Axis, ...],
    central: Labelled,
    engine: Engine,
) -> FittedCells | None:
    """The central rates are the start, and every age has the one change of its year."""
    if shocks.scale == "logit" or engine.paths(shocks.of):
        return None

    def given(series: Labelled) -> Floats:
        has_ax = table.ax is not None
        return np.asarray(mortality_on(series, axes, grid, engine, table.where.span, has_ax)[0])

    def trial_factor(years: Ints) -> Floats:
        return np.where(years > past.year, 1.1 + years % 7 / 100, 1.0)

    unit, values, own_years = central.unit, given(central), central.bands("year")
    assert own_years is not None
    moves = (years > past.year) & (values != (separation.CERTAIN_RATE if unit is Unit.RATE else 1))
    moves[..., -1] &= grid.is_open  # death is certain in a closed last interval
    # A table may do more than read the series, so shocks must be seen to pass through it.
    factor = Labelled((own_years,), trial_factor(own_years.firsts)).onto(central.axes)
    tried = given(central.but(values=scaled(central.values, factor, unit)))
    expected = scaled(values, np.where(moves, trial_factor(years), 1.0), unit)
    if not np.allclose(tried, expected, rtol=1e-12, atol=0):
        return None
    steps = np.array(sorted(set(years[years > past.year].tolist())))
    start = values if unit is Unit.RATE else separation.rate(values)
    start, loading, step = np.broadcast_arrays(start, 1.0 * moves, np.searchsorted(steps, years))
    found = Shocked(past.series.but(future=shocks.of), shocks, past.year)
    first = np.zeros_like(step)
    return FittedCells(found, grid, axes[1:], unit, steps, start, loading, (step, first, first))
