"""The workforce table, and its intervals."""

from functools import partial
from statistics import NormalDist

import numpy as np

from wltlang.arrays import PATH, Cell, Input, Labelled, Origin
from wltlang.engine.evaluator import Engine, Quantile, Tabulation, evaluates
from wltlang.engine.tables.rows import shown_rows
from wltlang.engine.workforce.basis import basis_of
from wltlang.engine.workforce.formulas import Formulas
from wltlang.engine.workforce.projection import VARIANCE, Layout, project, working_cells
from wltlang.model.graph import BASE
from wltlang.model.tables.decrements import Workforce
from wltlang.units import Unit

# Each end of an interval, with the measure that it is for and its side.
_ENDS = {
    f"{name}_{end}": (name, side) for name in VARIANCE for end, side in (("low", -1), ("high", 1))
}


@evaluates(Workforce)
def _workforce(table: Workforce, engine: Engine) -> Tabulation:
    basis, shown = basis_of(table, _engine_for_rates(table, engine)), table.shown()
    rows = basis.grid.rows.take(shown_rows(table.ages, basis.grid.rows, table.where.of("ages")))
    layout = Layout(table.years.points, (*table.by, PATH), rows, table.by)
    bounded = {_ENDS[name][0] for name in shown if name in _ENDS}
    names = {*shown, *bounded, *(VARIANCE[name] for name in bounded)}.difference(_ENDS)
    engine.reserve(working_cells(basis, names))  # for what is summed away
    sums, axes = project(basis, layout, names), layout.axes(basis)
    formulas, offered = Formulas(table, layout, engine), table.offered()

    def column(name: str) -> Labelled:
        label = f"{table.where.name}.{name}"
        if name not in offered:
            return Labelled(axes, sums[name], Unit.AMOUNT, None, _binomial, name, table.where.span)
        trace = partial(formulas.of_sum, name)
        return Labelled(axes, sums[name], offered[name].unit, None, trace, label, table.where.span)

    found = {name: column(name) for name in names}
    quantiles = {
        name: Quantile(found[of], found[VARIANCE[of]], (1 + side * table.interval) / 2)
        for name, (of, side) in _ENDS.items()
        if name in shown
    }
    found |= {name: _end(table, name, quantile) for name, quantile in quantiles.items()}
    return Tabulation({name: found[name] for name in shown}, quantiles=quantiles)


def _engine_for_rates(table: Workforce, engine: Engine) -> Engine:
    """An engine that forgets what a scenario has changed, once its table is built.

    Rates by region, sex, year and age are far larger than the sums that the table keeps. Those of
    the base are remembered, as most scenarios share them, and so is whatever was simulated.
    """
    base = engine.model.graphs.get(BASE)
    if not base or table in base.tables.values() or any(map(engine.paths, table.walk())):
        return engine
    return engine.scratch()


def _binomial(cell: Cell) -> Origin:
    return Origin(
        "computed", "the variance from exits and moves by chance, carried from year to year"
    )


def _end(table: Workforce, name: str, quantile: Quantile) -> Labelled:
    mean, variance = quantile.mean, quantile.variance
    z = _ENDS[name][1] * NormalDist().inv_cdf((1 + table.interval) / 2)
    values = mean.values + z * np.sqrt(variance.values)

    def trace(cell: Cell) -> Origin:
        formula = f"{{0}} {'-' if z < 0 else '+'} {abs(z):.6g} * sqrt({{1}})"
        formula += ", or 0 if that is less" * (z < 0)
        return Origin("computed", formula, (Input(mean, cell), Input(variance, cell)))

    # The normal curve reaches below zero where few are left; a true negative income is kept.
    values = np.where(mean.values >= 0, np.maximum(values, 0.0), values)
    return mean.but(values=values, trace=trace, name=f"{table.where.name}.{name}")
