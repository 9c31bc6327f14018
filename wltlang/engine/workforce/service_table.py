"""The multiple-decrement table."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from wltlang.arrays import (
    Axis,
    Cell,
    Floats,
    Input,
    Labelled,
    Origin,
    cell_at,
    describe_cell,
    shape_of,
)
from wltlang.diagnostics import error, warning
from wltlang.engine.alignment import members, supplied
from wltlang.engine.evaluator import Engine, Tabulation, evaluates
from wltlang.engine.tables.mortality import Grid
from wltlang.engine.tables.rows import need_of, outer_axes, shown_rows
from wltlang.engine.workforce.clocks import warn_of_fixed
from wltlang.engine.workforce.entry import ENTRY, along_careers, years_since_entry
from wltlang.engine.workforce.risks import Risks, yearly_grid
from wltlang.methods.life_table import LifeTable, ratio
from wltlang.model.tables.decrements import MultipleDecrement


@evaluates(MultipleDecrement)
def _service_table(table: MultipleDecrement, engine: Engine) -> Tabulation:
    population = table.population
    risks = Risks.of(population, engine, need_of(table, population.ages.extent))
    grid = yearly_grid(population.ages, list(risks.given.values()))
    since_entry = years_since_entry(table, grid)
    if population.advances:
        followed = partial(along_careers, clocks=population.advances, years=since_entry, grid=grid)
        risks = replace(risks, given={name: followed(q) for name, q in risks.given.items()})
    inputs = list(risks.given.values())
    outer = outer_axes(table, inputs)
    _warn_of_fixed_groups(table, outer, engine)
    axes = (*outer, grid.intervals)
    shape = shape_of(axes)
    given = [np.broadcast_to(supplied(value, axes, table.where.span), shape) for value in inputs]
    q = 1 - risks.staying(given, axes)
    l = LifeTable.of(grid.widths, q, np.zeros(()), population.radix, grid.is_open).l
    by_cause = np.array(risks.competing(given))
    if grid.is_open:  # the same probabilities act each year, until everyone has left
        if (endless := q[..., -1:] == 0).any():
            cell = describe_cell(cell_at((*outer, grid.rows.take([-1])), endless))
            span, fix = population.where.of("ages"), "end the population's `ages` at a last age"
            raise error("E703", f"nobody ever leaves the open group ({cell}+)", span, fix)
        by_cause[..., -1] /= by_cause[..., -1].sum(axis=0)

    starts = grid.intervals.find(grid.rows.firsts)
    d = np.add.reduceat(l * by_cause, starts, axis=-1)
    alone = np.diff(starts, append=len(grid.intervals)) == 1
    by_cause = np.where(alone, by_cause[..., starts], ratio(d, l[..., starts]))
    columns = {"l": l[..., starts], "q": by_cause.sum(axis=0).clip(max=1), "d": d.sum(axis=0)}
    for name, exits, chance, own in zip(risks.given, d, by_cause, risks.single(given), strict=True):
        grouped: Floats = 1 - np.multiply.reduceat(1 - own, starts, axis=-1)
        single = np.where(alone, own[..., starts], grouped)
        columns |= {f"d_{name}": exits, f"q_{name}": chance, f"single_{name}": single}

    def column(name: str) -> Labelled:
        trace = partial(_origin, name, table, grid, risks, column)
        unit, label = table.offered()[name].unit, f"{table.where.name}.{name}"
        axes = (*outer, grid.rows)
        return Labelled(axes, columns[name], unit, None, trace, label, table.where.span)

    shown = (*outer, grid.rows.take(shown_rows(table.ages, grid.rows, table.where.of("ages"))))
    whole = {name: column(name) for name in table.shown()}
    ends = np.maximum.reduceat(since_entry.values, starts, axis=-1)
    has_entered = Labelled((*since_entry.without("age"), grid.rows), ends).onto(shown) >= 0
    measures = {
        name: value.but(axes=shown, values=np.where(has_entered, value.onto(shown), np.nan))
        for name, value in whole.items()
    }
    return Tabulation(measures, sparse=not has_entered.all())


def _warn_of_fixed_groups(table: MultipleDecrement, outer: Sequence[Axis], engine: Engine) -> None:
    moving = {transition.along for transition in table.population.transitions}
    warn_of_fixed(outer, (ENTRY, *moving), table.where.span, engine)
    for name in sorted(moving.intersection(axis.name for axis in outer)):
        message = f"a service table leaves out moves, so here everyone keeps their {name}"
        fix = "a `multistate` or `workforce` table follows them"
        engine.warn(warning("W732", message, table.where.span, fix))


def _origin(
    name: str,
    table: MultipleDecrement,
    grid: Grid,
    risks: Risks,
    column: Callable[[str], Labelled],
    cell: Cell,
) -> Origin:
    if (row := grid.rows.index(cell["age"])) < 0:
        return Origin("computed")
    if name == "l" and row == 0:
        return Origin("stated", "the radix", span=table.population.where.of("radix"))
    symbol, _, cause = name.partition("_")
    if symbol in ("q", "single") and cause:
        band = grid.rows.labels[row]
        ages = [grid.intervals.label(i) for i in members(grid.intervals, band)]
        parts = [risks.origin(cause, {**cell, "age": age}, symbol == "q") for age in ages]
        if band.width == 1 or (len(parts) == 1 and symbol == "single"):
            return parts[0]
        inputs = tuple(one for part in parts for one in part.inputs)
        gap, fix = "nobody is left at this age", "choose another age"
        return Origin("computed", f"the years of {band} together", inputs, gap=gap, fix=fix)
    if name == "l":
        names, sign, cell = ["l", "d"], " - ", {**cell, "age": grid.rows.label(row - 1)}
    elif name == "q":
        names, sign = [f"q_{one}" for one in risks.given], " + "
    else:
        names, sign = ["l", f"q{name[1:]}"], " * "
    formula = sign.join(f"{{{i}}}" for i in range(len(names)))
    return Origin("computed", formula, tuple(Input(column(one), cell) for one in names))
