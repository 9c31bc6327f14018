"""Life tables and working life tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from wltlang.arrays import (
    Axis,
    Bands,
    Cell,
    Floats,
    Labelled,
    Labels,
    Origin,
    cell_at,
    describe_cell,
    shape_of,
)
from wltlang.diagnostics import error
from wltlang.engine.alignment import supplied
from wltlang.engine.evaluator import Engine, Tabulation, evaluates
from wltlang.engine.series import in_unit
from wltlang.engine.tables.cautions import cautions
from wltlang.engine.tables.life_expectancy import life_expectancy
from wltlang.engine.tables.life_formulas import origin_of
from wltlang.engine.tables.mortality import Grid, death_of, grid_of, mortality_on
from wltlang.engine.tables.rows import need_of, outer_axes
from wltlang.engine.tables.simulated_mortality import cells_of
from wltlang.methods import Ints, separation
from wltlang.methods.life_table import LifeTable
from wltlang.methods.working_life import WorkingLifeTable, sampling_variance
from wltlang.model.tables.life import Life, WorkingLife
from wltlang.model.values import Value
from wltlang.units import Unit


@dataclass(frozen=True)
class Basis:
    """What a life table is built from."""

    table: Life
    grid: Grid
    axes: tuple[Axis, ...]  # ending in the grid's intervals
    inputs: dict[str, Labelled]  # by property: mortality, participation, a0, ax, sample_size

    def supplied(self, name: str, axes: Sequence[Axis] = ()) -> Floats:
        return supplied(self.inputs[name], axes or self.axes, self.table.where.span)


def basis_of(table: Life, engine: Engine) -> Basis:
    population = table.population
    need = need_of(table, population.ages.extent)
    if cells := cells_of(table, engine):
        inputs, grid = {"mortality": cells.simulated(engine)}, cells.grid
    else:
        inputs = {"mortality": engine.value(death_of(population), need)}
        grid = grid_of(population.ages, inputs["mortality"])
    for name in ("a0", "ax"):
        if isinstance(given := getattr(table, name), Value):
            inputs[name] = in_unit(given, Unit.AMOUNT, engine, need, table.where.of(name))
    if isinstance(table, WorkingLife) and population.participation:
        span = population.where.of("participation")
        inputs["participation"] = in_unit(population.participation, Unit.SHARE, engine, need, span)
        if table.sample_size:
            span = table.where.of("sample_size")
            inputs["sample_size"] = in_unit(table.sample_size, Unit.COUNT, engine, need, span)
    axes = (*outer_axes(table, list(inputs.values())), grid.intervals)
    shape_of(axes)
    return Basis(table, grid, axes, inputs)


def life_table(basis: Basis, engine: Engine) -> LifeTable:
    table, grid, axes = basis.table, basis.grid, basis.axes
    mortality, n, ax = basis.inputs["mortality"], grid.widths, basis.inputs.get("ax")
    given = mortality_on(mortality, axes, grid, engine, table.where.span, ax is not None)
    rules, is_rate = _rules(basis), mortality.unit is Unit.RATE
    extra = [rule for rule in (rules.a0, rules.ax, rules.male) if isinstance(rule, np.ndarray)]
    shape = np.broadcast_shapes(given.shape[:-1], *(rule.shape[:-1] for rule in extra))
    q, a = np.ones((*shape, len(n))), np.empty((*shape, len(n)))
    closed = np.broadcast_to(given[..., :-1], q[..., :-1].shape)
    if is_rate:
        q[..., :-1], a[..., :-1] = separation.from_rates(closed, rules)
    else:
        q[..., :-1], a[..., :-1] = closed, separation.from_probabilities(closed, rules)
    if not grid.is_open:
        a[..., -1] = n[-1] / 2
    else:
        last = given[..., -1:]
        a[..., -1:] = 1 / (last if is_rate else separation.rate(last))
        if not is_rate and ax and (last == 1).any():
            stated = basis.supplied("ax", (*axes[:-1], grid.intervals.take([-1])))
            a[..., -1:] = np.where(last == 1, stated, a[..., -1:])
    whole = shape_of(axes)
    life = LifeTable.of(n, q, a, table.population.radix, grid.is_open)
    if engine.is_traced:
        engine.warn(*cautions(table, grid, basis.inputs, life))
    q, a, l = (np.broadcast_to(column, whole) for column in (life.q, life.a, life.l))
    return LifeTable(n, q, a, l, grid.is_open)


def _rules(basis: Basis) -> separation.Rules:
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


def _working_life(table: WorkingLife, basis: Basis, life: LifeTable) -> WorkingLifeTable:
    *outer, intervals = basis.axes
    assert isinstance(intervals, Bands)
    # Ages below the first row shown enter no measure, so the data need not have them.
    start = max(intervals.index(table.ages.first), 0) if table.ages else 0
    counted = intervals.take(range(start, len(intervals)))

    def padded(values: Floats, below: float) -> Floats:
        full = np.full((*values.shape[:-1], len(intervals)), below)
        full[..., start:] = values
        return full

    p = padded(basis.supplied("participation", (*outer, counted)), 0.0)
    if table.method == "exact_age":
        return WorkingLifeTable.exact_age(life, p)
    if not (sizes := basis.inputs.get("sample_size")):
        return WorkingLifeTable.sullivan(life, p)
    # A group's sample stands behind each of its ages, so here it is not a count to split.
    groups = sizes.bands("age") or basis.inputs["participation"].bands("age") or intervals
    has_finer = "age" in sizes.names and (groups.locate(counted) < 0).any()
    sizes = sizes if has_finer else sizes.but(unit=Unit.AMOUNT)
    size = padded(supplied(sizes, (*outer, counted), table.where.span), 1.0)
    if (size == 0).any():
        cell = describe_cell(cell_at(basis.axes, size == 0))
        span = table.where.of("sample_size")
        raise error("E415", f"the sample is empty for {cell}", span, "pool it with its neighbour")
    group = groups.spelled_out().find(intervals.firsts)
    return WorkingLifeTable.sullivan(life, p, sampling_variance(life.L, p, size, group))


@evaluates(Life)
def _life(table: Life, engine: Engine) -> Tabulation:
    if quick := life_expectancy(table, engine):
        return quick
    basis = basis_of(table, engine)
    life = life_table(basis, engine)
    engine.reserve(4 * life.l.size)  # for the columns that are not shown
    work = _working_life(table, basis, life) if isinstance(table, WorkingLife) else None
    outer = list(basis.axes[:-1])
    if table.boys_per_girl is not None:
        position, male = (
            _sex_position(table, outer),
            table.boys_per_girl / (1 + table.boys_per_girl),
        )
        outer[position] = Labels("sex", ("male", "female", "total"))
        work = work.with_total(position, male) if work else None
        life = work.life if work else life.with_total(position, male)
    rows, shown = basis.grid.rows, _shown_rows(table, basis.grid.rows)
    starts = basis.grid.intervals.find(rows.firsts)
    work = work.abridged(starts) if work else None
    abridged = work.life if work else life.abridged(starts)

    def column(name: str, chosen: Ints) -> Labelled:
        if name == "median":
            values = life.median(starts[chosen])
        elif name == "m":
            values = abridged.rates(chosen)
        else:
            of_work = work is not None and name not in ("l", "q", "L", "e", "a", "d", "T", "m")
            values = getattr(work if of_work else abridged, name)[..., chosen]
        unit = table.offered()[name].unit if name in table.offered() else Unit.AMOUNT
        label = f"{table.where.name}.{name}"
        axes = (*outer, rows.take(chosen))
        return Labelled(axes, values, unit, None, partial(trace, name), label, table.where.span)

    def trace(name: str, cell: Cell) -> Origin:
        return origin_of(
            name,
            cell,
            table,
            basis.grid,
            basis.inputs,
            partial(column, chosen=np.arange(len(rows))),
        )

    return Tabulation({name: column(name, shown) for name in table.shown()})


def _sex_position(table: Life, axes: Sequence[Axis]) -> int:
    both = Labels("sex", ("male", "female"))
    if both not in axes:
        span, fix = table.where.of("boys_per_girl"), "remove this line, or give mortality by sex"
        raise error("E416", "there are not two sexes to put together", span, fix)
    return axes.index(both)


def _shown_rows(table: Life, rows: Bands) -> Ints:
    if table.ages is None:
        return np.arange(len(rows))
    wanted = np.array(table.ages.points)
    found = rows.find(wanted)
    for age, index in zip(wanted, found, strict=True):
        if rows.firsts[index] != age:
            message = f"age {age} is inside the group {rows.labels[index]}, and has no row"
            fix = "show the ages at which groups start, or give the population single ages"
            raise error("E417", message, table.where.of("ages"), fix)
    if table.ages.is_open:
        return np.concatenate([found[:-1], np.arange(found[-1], len(rows))])
    return found
