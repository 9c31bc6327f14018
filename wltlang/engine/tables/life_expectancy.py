"""The quick way to a simulated life table that shows only e, on single ages."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from wltlang.arrays import Axis, Floats, Labelled
from wltlang.engine.evaluator import Engine, Tabulation
from wltlang.engine.tables.simulated_mortality import Cells, read_from
from wltlang.methods import separation
from wltlang.methods.expectancy import Age, expectancies
from wltlang.model.tables.life import Life
from wltlang.units import Unit


@dataclass(frozen=True)
class _Plan:
    cells: Cells
    axes: tuple[Axis, ...]  # of the result, but the path
    ages: list[list[Age]]  # for each cell of the outer axes
    male: Floats  # likewise
    a0: str | None
    shown: list[int]

    def last(self, m: Floats) -> Floats:
        if not self.cells.grid.is_open:
            return np.full(m.shape, 0.5)
        return 1 / (m if self.cells.unit is Unit.RATE else np.minimum(m, 2.0))

    def uneven(self, cell: int, x: int, m: Floats) -> tuple[Floats, Floats]:
        age = self.cells.grid.intervals.firsts[x : x + 1].astype(np.float64)
        rules = separation.Rules(age, np.ones(1), self.a0, None, self.male[cell])
        if self.cells.unit is Unit.RATE:
            q, a = separation.from_rates(m[..., None], rules)
        else:
            q = separation.probability(np.minimum(m, 2.0))[..., None]
            a = separation.from_probabilities(q, rules)
        return q[..., 0], a[..., 0]


def life_expectancy(table: Life, engine: Engine) -> Tabulation | None:
    """None where the whole table has to be built."""
    if engine.is_traced or table.shown() != ("e",):
        return None
    if (plan := engine.shared(("life expectancy", table.key), partial(_plan, table))) is None:
        return None
    changes = plan.cells.forecast.changes(plan.cells.steps, engine)
    *outer, rows, ages = plan.axes
    out = np.empty((len(plan.ages), len(ages), len(rows), changes.shape[-1]))
    for cell, own in enumerate(plan.ages):
        expectancies(changes, own, plan.shown, plan.last, partial(plan.uneven, cell), out[cell])
    axes = (*outer, ages, rows, *engine.path_axes)
    values = out.reshape([len(axis) for axis in axes])
    return Tabulation({"e": Labelled(axes, values, table.offered()["e"].unit)})


def _plan(table: Life, engine: Engine) -> _Plan | None:
    if table.boys_per_girl or table.ax or not isinstance(table.a0, str | None):
        return None
    shockless = engine.central()
    cells = read_from(engine, shockless, table)
    if not cells or cells.grid.rows != cells.grid.intervals or (cells.grid.widths != 1).any():
        return None
    e = shockless.table(table).measures["e"]
    outer = cells.axes[:-2]
    if np.isnan(e.values).any() or e.axes[1:-2] != outer:
        return None
    male = Labelled((), np.array(0.5))
    if sex := e.axis("sex"):
        male = Labelled((sex,), separation.male_weights(sex.labels))
    weights = np.broadcast_to(male.onto(outer), [len(axis) for axis in outer]).ravel()
    shown = cells.grid.rows.locate(e.axes[-1]).tolist()
    return _Plan(cells, e.axes[1:], _ages(cells), weights, table.a0, shown)


def _ages(cells: Cells) -> list[list[Age]]:
    positions, firsts = cells.positions, cells.grid.intervals.firsts
    is_period = (positions == positions[:, :1]).all()
    steps = [positions[:, 0].copy()] * len(firsts) if is_period else list(positions.T)
    return [
        [
            Age(
                float(start[0]) if (start == start[0]).all() else start,
                steps[x],
                int(cells.series[cell, x]),
                int(cells.group[cell, x]),
                float(cells.loading[cell, x]),
                # Infants have a rule of their own.
                float(np.log(separation.EVEN_UP_TO / start.max())) if firsts[x] else -np.inf,
            )
            for x, start in enumerate(by_row.T)
        ]
        for cell, by_row in enumerate(cells.start)
    ]
