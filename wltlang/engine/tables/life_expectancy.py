"""The quick way to a life table that shows only e, on single ages, over a fitted future."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from wltlang.arrays import Axis, Bands, Floats, Labelled
from wltlang.engine.alignment import on_grid
from wltlang.engine.evaluator import Engine, Tabulation
from wltlang.engine.forecasts.forecast import Forecast, forecast_of
from wltlang.engine.series import past_for
from wltlang.engine.simulation.batch import PATH, BatchEngine, Common
from wltlang.engine.tables.life import Basis, basis_of
from wltlang.engine.tables.mortality import death_of
from wltlang.engine.tables.rows import need_of
from wltlang.methods import separation
from wltlang.methods.expectancy import Age, expectancies
from wltlang.methods.log_changes import Ints
from wltlang.model.futures.fitted import Stochastic
from wltlang.model.tables.life import Life
from wltlang.units import Unit


@dataclass(frozen=True)
class _Plan:
    forecast: Forecast
    steps: Ints
    axes: tuple[Axis, ...]  # of the result, but the path
    ages: list[list[Age]]  # for each cell of the outer axes
    rules: list[list[separation.Rules]]
    shown: list[int]
    is_open: bool
    is_rate: bool

    def last(self, m: Floats) -> Floats:
        if not self.is_open:
            return np.full(m.shape, 0.5)
        return 1 / (m if self.is_rate else np.minimum(m, 2.0))

    def uneven(self, cell: int, x: int, m: Floats) -> tuple[Floats, Floats]:
        if self.is_rate:
            q, a = separation.from_rates(m[..., None], self.rules[cell][x])
        else:
            q = separation.probability(np.minimum(m, 2.0))[..., None]
            a = separation.from_probabilities(q, self.rules[cell][x])
        return q[..., 0], a[..., 0]


def life_expectancy(table: Life, engine: BatchEngine) -> Tabulation | None:
    """None where the whole table has to be built."""
    if table.shown() != ("e",) or table.boys_per_girl or table.ax or type(table) is not Life:
        return None
    plan = engine.shared(("life expectancy", table.key), partial(_plan, table))
    if plan is None:
        return None
    changes = plan.forecast.changes(plan.steps, engine)
    *outer, rows, ages = plan.axes
    out = np.empty((len(plan.ages), len(ages), len(rows), changes.shape[-1]))
    for cell, own in enumerate(plan.ages):
        expectancies(changes, own, plan.shown, plan.last, partial(plan.uneven, cell), out[cell])
    axes = (*outer, ages, rows, engine.axis)
    values = out.reshape([len(axis) for axis in axes])
    return Tabulation({"e": Labelled(axes, values, table.offered()["e"].unit)})


def _plan(table: Life, engine: Engine) -> _Plan | None:
    """Read from the table of the path with no shocks, which has been through every check."""
    death = death_of(table.population)
    need = need_of(table, table.population.ages.extent)
    if not isinstance(death.future, Stochastic) or not isinstance(table.a0, str | None):
        return None
    if any(engine.paths(child) for child in death.children if child is not death.future):
        return None
    central = BatchEngine(engine, Common(), is_traced=True)
    e, basis = central.table(table).measures["e"], basis_of(table, central)
    past, grid = past_for(death, engine, need), basis.grid
    is_single = grid.rows == grid.intervals and (grid.widths == 1).all()
    if past is None or PATH not in e.names or not is_single or np.isnan(e.values).any():
        return None
    forecast = forecast_of(death.future, past, engine)
    start, steps = _on_table(basis, forecast.axes, forecast.start), _steps(basis, forecast, past.year)
    mortality = basis.inputs["mortality"]
    observed = np.broadcast_to(on_grid(mortality, basis.axes).onto(basis.axes), start.shape)
    is_rate = mortality.unit is Unit.RATE
    start = np.where(steps > 0, start, observed if is_rate else separation.rate(observed))
    if not grid.is_open:
        start[..., -1] = 1.0  # not used
    if np.isnan(start).any() or not (start[..., -1] > 0).all():  # the open group has borrowed
        return None
    needed = np.unique(steps[steps > 0])
    if not len(needed):
        return None
    shown = e.bands("age")
    assert shown is not None
    positions = np.where(steps > 0, np.searchsorted(needed, steps), -1)
    return _Plan(
        forecast,
        needed,
        e.without(PATH),
        _ages(basis, forecast, start, positions),
        _rules(basis, table.a0),
        grid.rows.locate(shown).tolist(),
        grid.is_open,
        is_rate,
    )


def _on_table(basis: Basis, axes: tuple[Axis, ...], values: np.ndarray) -> Floats:
    spread = Labelled(axes, values).onto(basis.axes)
    return np.broadcast_to(spread, [len(axis) for axis in basis.axes])


def _steps(basis: Basis, forecast: Forecast, year: int) -> Ints:
    """For each row and age, the step of the forecast; 0 where the rate is observed."""
    *_, rows, ages = basis.axes
    assert isinstance(rows, Bands) and isinstance(ages, Bands)
    years = rows.firsts[:, None] + ages.firsts * (rows.name == "born")
    return np.where(years > year, forecast.steps(years), 0)


def _ages(basis: Basis, forecast: Forecast, start: Floats, positions: Ints) -> list[list[Age]]:
    count, loadings = len(basis.grid.intervals), forecast.process.loadings
    series, group, is_fixed = (
        np.nan_to_num(_on_table(basis, forecast.axes, v)[..., 0, :]).reshape(-1, count).astype(int)
        for v in (forecast.series, forecast.group, forecast.is_fixed)
    )
    loading = (1 - is_fixed) * (1.0 if loadings is None else loadings[series, group])
    group = group if loadings is None else 0 * group
    is_period = (positions == positions[:, :1]).all()
    steps = [positions[:, 0].copy()] * count if is_period else list(positions.T)
    is_infant = basis.grid.intervals.firsts == 0
    return [
        [
            Age(
                rates[:1] if (rates == rates[0]).all() else rates,
                steps[x],
                int(series[cell, x]),
                int(group[cell, x]),
                float(loading[cell, x]),
                not is_infant[x],
            )
            for x, rates in enumerate(by_age.T)
        ]
        for cell, by_age in enumerate(start.reshape(len(series), -1, count))
    ]


def _rules(basis: Basis, a0: str | None) -> list[list[separation.Rules]]:
    outer, male = basis.axes[:-2], Labelled((), np.array(0.5))
    for axis in outer:
        if axis.name == "sex":
            male = Labelled((axis,), separation.male_weights(axis.labels))
    weights = np.broadcast_to(male.onto(outer), [len(axis) for axis in outer]).ravel()
    ages, one = basis.grid.intervals.firsts.astype(np.float64), np.ones(1)
    return [[separation.Rules(x, one, a0, None, w) for x in ages[:, None]] for w in weights]
