"""The `mortality_index` table."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from wltlang.arrays import Axis, Cell, Floats, Labelled, Labels, Origin
from wltlang.diagnostics import error
from wltlang.engine.evaluator import Engine, Tabulation, evaluates
from wltlang.engine.forecasts.experience import Experience, experience_of
from wltlang.engine.tables.mortality import death_of
from wltlang.engine.tables.rows import refuse_clash
from wltlang.methods.mortality_index import autoregression, indexes
from wltlang.model.node import Place
from wltlang.model.tables.mortality_index import INDEXES, MODELS, MortalityIndex
from wltlang.units import Unit


@evaluates(MortalityIndex)
def _mortality_index(table: MortalityIndex, engine: Engine) -> Tabulation:
    series, where = death_of(table.population) if table.population else table.series, table.where
    assert series is not None
    years = {"history": span} if (span := where.of("years")) else {}
    place = Place(where.span, where.name, {**where.properties, **years})
    experience = experience_of(series, table.years, table.groups, place, engine)
    engine.warn(*experience.doubts(has_spread=table.shown()[0] not in INDEXES))
    exposure = experience.counts("population" if table.population else "series", "an index")[1]
    shape = (len(experience.years), -1, experience.system)
    m, N = np.exp(experience.log_m()).reshape(shape), exposure.reshape(shape)
    bases = table.base_year.points if table.base_year else (experience.years.label(0),)
    times = [experience.time_of(year, "base_year") for year in bases]
    levels = np.array(
        [[[*indexes(m[:, i], N[:, i], t).values()] for t in times] for i in range(m.shape[1])]
    )
    axes: list[Axis] = [axis for axis in experience.outer if axis.name != "sex"]
    refuse_clash(axes, ("base_year", "index", "order"))
    axes.append(Labels("base_year", tuple(map(str, bases))))
    if table.shown()[0] in INDEXES:
        axes.append(experience.years)
        found = dict(zip(INDEXES, np.moveaxis(levels, 2, 0), strict=True))
    else:
        axes += [Labels("index", tuple(INDEXES)), Labels("order", tuple(map(str, table.orders)))]
        found = _models(table, experience, np.diff(np.log(levels)))

    def trace(name: str, cell: Cell) -> Origin:
        years: Iterable[int] = ()
        if name in INDEXES:
            years = ends = sorted({int(cell["base_year"]), int(cell["year"])})
            if name == "divisia":
                years = [y for y in experience.years.firsts.tolist() if ends[0] <= y <= ends[-1]]
        inputs = experience.inputs(cell, years)
        formula = f"from {len(inputs):,} rates of `{experience.name}`, and their exposures"
        return Origin("computed", formula, inputs, where.span, "this order has no such lag")

    sizes = [len(axis) for axis in axes]
    return Tabulation(
        {
            name: Labelled(
                tuple(axes), found[name].reshape(sizes), Unit.AMOUNT, trace=partial(trace, name)
            )
            for name in table.shown()
        }
    )


def _models(table: MortalityIndex, experience: Experience, changes: Floats) -> dict[str, Floats]:
    longest, later = max(table.orders), None
    experience.require(2 * longest + 3, f"an autoregression of order {longest}")
    if table.variance_break:
        later = experience.time_of(table.variance_break, "variance_break") - 1
        if min(later - longest, changes.shape[-1] - later) < longest + 2:
            message = f"too few years lie on one side of {table.variance_break} to give a variance"
            fix = "move the break towards the middle of the years, or remove it"
            raise error("E601", message, table.where.of("variance_break"), fix)
    found = {name: np.full((*changes.shape[:-1], len(table.orders)), np.nan) for name in MODELS}
    for cell in np.ndindex(changes.shape[:-1]):
        for column, order in enumerate(table.orders):
            model = autoregression(changes[cell], order, later)
            figures = {
                name: getattr(model, name) for name in ("sigma", "sigma_before", "r_squared")
            }
            for i, name in enumerate(["constant", "lag1", "lag2"][: order + 1]):
                figures |= {name: model.coefficients[i], f"{name}_se": model.standard_errors[i]}
            for name, figure in figures.items():
                found[name][*cell, column] = figure
    return found
