"""The gap between two working life tables, by cause and by age."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from wltlang.arrays import Axis, Bands, Cell, Floats, Input, Labelled, Labels, Origin, shape_of
from wltlang.arrays.axes import storage_order
from wltlang.bands import Band
from wltlang.diagnostics import error
from wltlang.engine.evaluator import Engine, Tabulation, evaluates
from wltlang.engine.selection import selected
from wltlang.engine.starts import starts_in
from wltlang.engine.tables.mortality import Grid
from wltlang.engine.tables.rows import shown_rows
from wltlang.engine.tables.survival import basis_of, life_table
from wltlang.methods import Ints
from wltlang.methods.decomposition import Mask, by_age
from wltlang.methods.life_table import LifeTable
from wltlang.methods.working_life import WorkingLifeTable
from wltlang.model.ranges import Ages, Years
from wltlang.model.report import MEASURE
from wltlang.model.table import ByAge
from wltlang.model.tables.comparison import Decomposition, Side
from wltlang.model.tables.life import Life, WorkingLife

_NOUNS = {"born": "cohort"}


@dataclass(frozen=True)
class _Rates:
    """One side: q, a and perhaps p, on the intervals of its grid."""

    table: Life
    grid: Grid
    columns: dict[str, Labelled]


def for_its_years(side: Side) -> ByAge:
    """A side's table, for just the years or cohorts that it selects."""
    table = side.table
    for term in side.selector.terms:
        field = {"year": "years", "born": "born"}.get(term.axis, "")
        if getattr(table, field, None) and all(band.is_finite for band in term.bands):
            years = sorted({y for band in term.bands for y in range(band.first, band.last + 1)})
            table = table.but(**{field: Years(points=tuple(years), last=years[-1])})
    return table


def _rates(side: Side, first_age: int, engine: Engine) -> _Rates:
    table = for_its_years(side)
    assert isinstance(table, Life)
    basis = basis_of(table, engine)
    if starts_in(basis.axes):
        message = (
            f"each row of `{table.where.name}` follows a life of its own, so it has no gap to split"
        )
        raise error(
            "E820",
            message,
            side.where.span,
            "use a table with `years` or `born`, and no `duration`",
        )
    life, intervals = life_table(basis, engine), basis.grid.intervals
    arrays = {"q": life.q, "a": life.a}
    if isinstance(table, WorkingLife):
        start = max(intervals.index(first_age), 0)  # younger ages enter no measure
        counted = intervals.take(range(start, len(intervals)))
        arrays["p"] = np.zeros(life.q.shape)
        arrays["p"][..., start:] = basis.supplied("participation", (*basis.axes[:-1], counted))
    columns = {}
    for name, values in arrays.items():
        value = Labelled(basis.axes, values, name=table.where.name, span=side.where.span)
        for term in side.selector.terms:
            value = selected(value, term, of_table=True)
        columns[name] = value
    return _Rates(table, basis.grid, columns)


def paired(value: Labelled, other: Labelled, age: int) -> Labelled:
    """A period goes with the cohort that is at the population's first age in that year."""
    for own, theirs, shift in (("year", "born", -age), ("born", "year", age)):
        if (time := value.bands(own)) and other.bands(theirs):
            moved = Bands(theirs, tuple(Band(b.first + shift, b.last + shift) for b in time.labels))
            return value.but(axes=tuple(moved if a is time else a for a in value.axes))
    return value


def common_axes(table: Decomposition, a: Labelled, b: Labelled) -> tuple[Axis, ...]:
    found = {axis.name: axis for axis in b.without("age")}
    for axis in a.without("age"):
        kept = found.get(axis.name, axis)
        found[axis.name] = kept.take(i for i, x in enumerate(kept.labels) if x in axis.labels)
        if not len(found[axis.name]):
            message = f"the two sides have no {_NOUNS.get(axis.name, axis.name)} in common"
            fix = "to set one against another, select one on each side, as in `period[year 1976]`"
            raise error("E820", message, table.where.of("to"), fix)
    return tuple(found[name] for name in sorted(found, key=storage_order))


def figure_of(
    table: ByAge, side: Side, cell: Cell, ages: Ages | None, youngest: int, engine: Engine
) -> Input:
    """The cell of a side's own table that a cell of the decomposition is about."""
    at = dict(cell)
    for term in (term for term in side.selector.terms if term.single):
        at[term.axis] = term.bands[0].first if term.bands else term.names[0]
    if table.years and "year" not in at:
        at["year"] = int(at["born"]) + youngest
    elif table.born and "born" not in at:
        at["born"] = int(at["year"]) - youngest
    name = str(cell[MEASURE])
    return Input(engine.table(table.but(measures=(name,), ages=ages)).measures[name], at)


@evaluates(Decomposition)
def _decomposition(table: Decomposition, engine: Engine) -> Tabulation:
    if table.is_of_states:
        from wltlang.engine.tables.multistate_decomposition import decomposed

        return decomposed(table, engine)
    ages = table.ages or table.to.table.ages
    one, two = (_rates(s, ages.first if ages else 0, engine) for s in (table.from_, table.to))
    grid = two.grid
    if one.grid.intervals.labels != grid.intervals.labels or one.grid.rows != grid.rows:
        message = f"`{one.table.where.name}` and `{two.table.where.name}` differ in their ages"
        fix = "give both populations the same `ages`, and their mortality the same age groups"
        raise error("E820", message, table.where.of("to"), fix)
    youngest = grid.rows.labels[0].first
    first = {name: paired(v, two.columns["q"], youngest) for name, v in one.columns.items()}
    outer = common_axes(table, first["q"], two.columns["q"])
    shown = shown_rows(ages, grid.rows, table.where.of("ages"))
    starts = grid.intervals.find(grid.rows.firsts)
    axes = (Labels(MEASURE, table.split()), *outer, grid.rows.take(shown))
    shape = shape_of((*outer, grid.intervals))
    old, new = (
        {name: np.broadcast_to(v.onto((*outer, grid.intervals)), shape) for name, v in side.items()}
        for side in (first, two.columns)
    )

    def measures(mortality: Mask, participation: Mask, rows: Ints = shown) -> Floats:
        masks = {"q": mortality, "a": mortality, "p": participation}
        rates = {name: np.where(masks[name], new[name], old[name]) for name in new}
        return _measures(table, rates, grid, starts, rows)

    columns = _columns(table, measures, starts[shown], shown[:1], len(grid.intervals))

    def column(name: str) -> Labelled:
        label = f"{table.where.name}.{name}"
        trace = partial(origin, name)
        return Labelled(axes, columns[name](), trace=trace, name=label, span=table.where.span)

    def origin(name: str, cell: Cell) -> Origin:
        sides = ((one.table, table.from_), (two.table, table.to))
        ends = tuple(figure_of(*side, cell, ages, youngest, engine) for side in sides)
        if name in ("from", "to"):
            return Origin("computed", "{0}", (ends[name == "to"],))
        gap, fix = "it has no meaning with the rates of both tables mixed", "choose another age"
        return Origin("computed", _FORMULAS[name], ends, gap=gap, fix=fix)

    return Tabulation({name: column(name) for name in table.shown()})


_FORMULAS = {
    "difference": "{1} - {0}",
    "mortality": "mortality's part of {1} - {0}",
    "participation": "participation's part of {1} - {0}",
    "held": "{0}, again with the mortality of {1}",
    "mortality_by_age": "what mortality at these ages adds; the tables have {0} and {1} here",
    "participation_by_age": "what participation at these ages adds; they have {0} and {1} here",
}


def _columns(
    table: Decomposition, measures: Callable[..., Floats], starts: Ints, first: Ints, count: int
) -> dict[str, Callable[[], Floats]]:
    """Each column, to be computed only if it is shown."""
    old, new = np.zeros(count, dtype=bool), np.ones(count, dtype=bool)
    corner = cache(lambda m, p: measures(new if m else old, new if p else old))
    # Whether the other cause has changed yet, in each of the orders that are averaged.
    is_second = [table.order[0] != "mortality"] if table.order else [False, True]

    def mean(parts: list[Floats]) -> Floats:
        return np.asarray(np.mean(parts, axis=0))

    def ages_of(measure: Callable[[Mask], Floats]) -> Floats:
        return by_age(lambda mask: measure(mask)[..., 0], starts, count)

    return {
        "from": lambda: corner(False, False),
        "to": lambda: corner(True, True),
        "difference": lambda: corner(True, True) - corner(False, False),
        "held": lambda: corner(True, False),
        "mortality": lambda: mean([corner(True, p) - corner(False, p) for p in is_second]),
        "participation": lambda: mean(
            [corner(not p, True) - corner(not p, False) for p in is_second]
        ),
        "mortality_by_age": lambda: mean(
            [
                ages_of(partial(measures, participation=new if p else old, rows=first))
                for p in is_second
            ]
        ),
        "participation_by_age": lambda: mean(
            [ages_of(partial(measures, old if p else new, rows=first)) for p in is_second]
        ),
    }


def _measures(
    table: Decomposition, rates: dict[str, Floats], grid: Grid, starts: Ints, rows: Ints
) -> Floats:
    """The measures that are split, at some rows of the table that has these rates."""
    like = table.to.table
    assert isinstance(like, Life)
    fine = LifeTable.of(grid.widths, rates["q"], rates["a"], like.population.radix, grid.is_open)
    work = None
    if isinstance(like, WorkingLife):
        work = getattr(WorkingLifeTable, like.method)(fine, rates["p"]).abridged(starts)
    life = work.life if work else fine.abridged(starts)
    found = [
        fine.median(starts[rows])
        if name == "median"
        else getattr(life if name in Life.symbols else work, name)[..., rows]
        for name in table.split()
    ]
    return np.stack(found)
