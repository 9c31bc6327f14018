"""Life tables and working life tables."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from wltlang.arrays import (
    Axis,
    Cell,
    Floats,
    Input,
    Labelled,
    Labels,
    Origin,
    cell_at,
    describe_cell,
)
from wltlang.diagnostics import error, warning
from wltlang.engine.alignment import on_grid, supplied
from wltlang.engine.evaluator import Engine, Tabulation, evaluates
from wltlang.engine.starts import rows_of, starts_in
from wltlang.engine.tables.life_formulas import origin_of
from wltlang.engine.tables.rows import shown_rows
from wltlang.engine.tables.survival import Basis, Survival, basis_of, life_table
from wltlang.methods import Ints, recursion
from wltlang.methods.life_table import LifeTable, ratio, together
from wltlang.methods.working_life import (
    Expectancies,
    WorkingLifeTable,
    sampling_variance,
    years_worked,
)
from wltlang.model.tables.life import Life, WorkingLife
from wltlang.units import Unit

if TYPE_CHECKING:
    from wltlang.engine.tables.life_errors import Deaths

_FROM_BOTH = {"enl", "enf", "ewl_share", "enl_share", "enf_share"}
_FROM_YEARS_LIVED = {"e", "T", *_FROM_BOTH}
_FROM_YEARS_WORKED = {"ewl", "ewf", *_FROM_BOTH}
_STANDARD_ERRORS = {"e_se", "ewl_se", "enl_se"}
_FROM_ALL_LATER_ROWS = {"median", *_STANDARD_ERRORS}
_HEADCOUNTS = {"l", "d", "L", "T", "f", "n", "F"}


@evaluates(Life)
def _life(table: Life, engine: Engine) -> Tabulation:
    basis = basis_of(table, engine)
    rows, outer = basis.grid.rows, _outer_axes(basis)
    every, shown = np.arange(len(rows)), shown_rows(table.ages, rows, table.where.of("ages"))

    def labelled(name: str, chosen: Ints, values: Floats) -> Labelled:
        unit = table.offered()[name].unit if name in table.offered() else Unit.AMOUNT
        axes, label = (*outer, rows.take(chosen)), f"{table.where.name}.{name}"
        return Labelled(axes, values, unit, name=label, span=table.where.span)

    deaths = _deaths(basis, engine)
    if not engine.is_traced:
        paths = _Simulated(basis, Survival(basis, engine), shown, deaths)
        return _tabulated(basis, lambda name: labelled(name, shown, paths.measure(name)))
    _warn_of_moves(basis, engine)
    whole = _Rows(basis, every, life_table(basis, engine), deaths)

    def column(name: str, chosen: Ints = every) -> Labelled:
        return labelled(name, chosen, whole.measure(name, chosen)).but(trace=partial(trace, name))

    def trace(name: str, cell: Cell) -> Origin:
        inputs = basis.inputs | ({"deaths": deaths.counts} if deaths else {})
        if starts_in(outer):
            inputs = {key: on_grid(value, basis.axes) for key, value in basis.inputs.items()}
        return origin_of(name, cell, table, basis.grid, inputs, column)

    return _tabulated(basis, partial(column, chosen=shown))


def _warn_of_moves(basis: Basis, engine: Engine) -> None:
    moving = {transition.along for transition in basis.table.population.transitions}
    for name in sorted(moving.intersection(axis.name for axis in basis.axes)):
        message = f"a life table leaves out moves, so here everyone keeps their {name} for life"
        fix = "a `multistate` table follows them"
        engine.warn(warning("W732", message, basis.table.where.span, fix))


def _deaths(basis: Basis, engine: Engine) -> "Deaths | None":
    if basis.table.deaths is None or _STANDARD_ERRORS.isdisjoint(basis.table.shown()):
        return None
    from wltlang.engine.tables.life_errors import Deaths

    return Deaths(basis, engine)


def _tabulated(basis: Basis, column: Callable[[str], Labelled]) -> Tabulation:
    """Where each row is the first of its own life table, it starts from the radix."""
    table, measures = basis.table, {}
    is_first_row = starts_in(basis.axes) is not None and table.duration_from != "first_age"
    for name in table.shown():
        measures[name] = rows_of(column(name))
        if is_first_row and name in _HEADCOUNTS:
            radix = table.population.radix
            measures[name] = _from_radix(measures[name], rows_of(column("l")), radix)
    return Tabulation(measures)


def _from_radix(people: Labelled, l: Labelled, radix: float) -> Labelled:
    def trace(cell: Cell) -> Origin:
        inputs = (Input(people, cell), Input(l, cell))
        gap, fix = "it has no meaning there, as nobody is alive", "choose another age"
        return Origin("computed", f"{{0}} / {{1}} * {radix:g}", inputs, gap=gap, fix=fix)

    return people.but(values=ratio(people.values, l.values) * radix, trace=trace)


class _Rows:
    """The columns of some rows, from a life table that has the intervals of just those rows."""

    def __init__(self, basis: Basis, rows: Ints, life: LifeTable, deaths: "Deaths | None") -> None:
        intervals, work = _intervals_of(basis, rows), None
        self._variance = partial(_variance, basis, life, intervals, deaths)
        if isinstance(basis.table, WorkingLife):
            p = _participation(basis)[..., intervals]
            work = getattr(WorkingLifeTable, basis.table.method)(life, p)
        if sexes := _sexes_to_total(basis):
            work = work.with_total(*sexes) if work else None
            life = work.life if work else life.with_total(*sexes)
        self._rows, self._fine = rows, life
        self._starts = np.searchsorted(intervals, _starts_of(basis, rows))
        self._work = work.abridged(self._starts) if work else None
        self._life = self._work.life if self._work else life.abridged(self._starts)

    def measure(self, name: str, rows: Ints) -> Floats:
        chosen = np.searchsorted(self._rows, rows)
        if name == "median":
            return self._fine.median(self._starts[chosen])
        if name in _STANDARD_ERRORS:
            variance = self._variance(name)[..., self._starts[chosen]]
            return ratio(np.sqrt(variance), self._life.l[..., chosen])
        if name == "m":
            return self._life.rates(chosen)
        column: Floats = getattr(self._life if name in Life.symbols else self._work, name)
        return column[..., chosen]


def _variance(
    basis: Basis, life: LifeTable, intervals: Ints, deaths: "Deaths | None", name: str
) -> Floats:
    """Of the person-years behind an expectancy. The survey and the deaths err independently."""
    variance, share = np.zeros(life.l.shape), np.ones(())
    if name != "e_se":
        p, (size, group) = _participation(basis)[..., intervals], _samples(basis)
        variance = sampling_variance(life.L, p, size[..., intervals], group[intervals])
        share = p if name == "ewl_se" else 1 - p
    if deaths:
        counts = deaths.behind(life, intervals)
        variance = variance + life.variance(counts, deaths.group[intervals], share)
    if sexes := _sexes_to_total(basis):
        axis, male = sexes
        both = male**2 * variance.take([0], axis) + (1 - male) ** 2 * variance.take([1], axis)
        variance = np.concatenate([variance, both], axis)
    return variance


class _Simulated(Expectancies):
    """The rows shown, in a batch of paths. Only what their measures rest on is worked out."""

    def __init__(
        self, basis: Basis, survival: Survival, shown: Ints, deaths: "Deaths | None"
    ) -> None:
        self._basis, self._survival, self._shown, self._deaths = basis, survival, shown, deaths
        self._measures, self._starts = set(basis.table.shown()), _starts_of(basis, shown)

    def measure(self, name: str) -> Floats:
        if name in _FROM_YEARS_LIVED | _FROM_YEARS_WORKED:
            values: Floats = getattr(self, name)
            return values
        return self._rows.measure(name, self._shown)

    @property
    def e(self) -> Floats:
        return self._expectancies["e"]

    @property
    def ewl(self) -> Floats:
        return self._expectancies["ewl"]

    @property
    def T(self) -> Floats:
        l = self.measure("l")
        return np.where(l > 0, l * self.e, 0.0)

    @cached_property
    def ewf(self) -> Floats:
        grid = self._basis.grid
        if _sexes_to_total(self._basis) or len(grid.rows) < len(grid.intervals):
            return ratio(self.ewl, self.measure("p"))  # which is then a weighted mean
        return ratio(self.ewl, _participation(self._basis)[..., self._starts])

    @cached_property
    def _expectancies(self) -> dict[str, Floats]:
        """e, ewl or both, in one pass back through the ages."""
        basis, n = self._basis, self._basis.grid.widths
        uses = {"e": _FROM_YEARS_LIVED, "ewl": _FROM_YEARS_WORKED}
        names = [name for name, measures in uses.items() if measures & self._measures]
        p = _participation(basis) if "ewl" in names else np.empty(0)
        at_birthday = isinstance(basis.table, WorkingLife) and basis.table.method == "exact_age"

        def step(x: int) -> recursion.Step:
            P, a = self._survival.at(x)
            lived = recursion.Reward(a, n[x] - a)
            return recursion.Step(
                P,
                [
                    lived if name == "e" else years_worked(lived, p, x, at_birthday)
                    for name in names
                ],
            )

        found = recursion.backward(step, len(n), self._starts.tolist())
        if not (is_reached := self._survival.is_reached(self._starts)).all():
            found = [np.where(is_reached, years, np.nan) for years in found]
        if sexes := _sexes_to_total(basis):
            l = self._survival.survivors(self._starts)
            found = [self._with_total(years, l, *sexes) for years in found]
        return dict(zip(names, found, strict=True))

    def _with_total(self, years: Floats, l: Floats, axis: int, male: float) -> Floats:
        years, l = _in_full(self._basis, years), _in_full(self._basis, l)
        in_all = together(np.where(l > 0, l * years, 0.0), axis, male)
        return np.concatenate([years, ratio(in_all, together(l, axis, male))], axis)

    @cached_property
    def _rows(self) -> _Rows:
        """Those shown, and those after them that their columns read."""
        basis, shown, grid = self._basis, self._shown, self._basis.grid
        if self._measures & _FROM_ALL_LATER_ROWS:
            rows = np.arange(shown[0], len(grid.rows))
        else:
            rows = np.array(sorted({*shown, *(shown + 1)} - {len(grid.rows)}))
        intervals = _intervals_of(basis, rows)
        columns = (*self._survival.columns(intervals), self._survival.survivors(intervals))
        q, a, l = (_in_full(basis, column) for column in columns)
        life = LifeTable(grid.widths[intervals], q, a, l, grid.is_open)
        return _Rows(basis, rows, life, self._deaths)


def _in_full(basis: Basis, column: Floats) -> Floats:
    return np.broadcast_to(column, (*map(len, basis.axes[:-1]), column.shape[-1]))


def _starts_of(basis: Basis, rows: Ints) -> Ints:
    return basis.grid.intervals.find(basis.grid.rows.firsts[rows])


def _intervals_of(basis: Basis, rows: Ints) -> Ints:
    return np.flatnonzero(np.isin(basis.grid.rows.find(basis.grid.intervals.firsts), rows))


def _by_interval(basis: Basis, value: Labelled, below: float) -> Floats:
    """Ages below the first row shown enter no measure, so the data need not have them."""
    table, intervals = basis.table, basis.grid.intervals
    start = max(intervals.index(table.ages.first), 0) if table.ages else 0
    counted = intervals.take(range(start, len(intervals)))
    values = supplied(value, (*basis.axes[:-1], counted), table.where.span)
    full = np.full((*values.shape[:-1], len(intervals)), below)
    full[..., start:] = values
    return full


def _participation(basis: Basis) -> Floats:
    return _by_interval(basis, basis.inputs["participation"], 0.0)


def _samples(basis: Basis) -> tuple[Floats, Ints]:
    """For each interval, the size and the number of the survey's age group."""
    table, intervals, sizes = basis.table, basis.grid.intervals, basis.inputs["sample_size"]
    start = max(intervals.index(table.ages.first), 0) if table.ages else 0
    groups = sizes.bands("age") or basis.inputs["participation"].bands("age") or intervals
    # A group's sample stands behind each of its ages, so here it is not a count to split.
    has_finer = "age" in sizes.names and (groups.locate(intervals)[start:] < 0).any()
    size = _by_interval(basis, sizes if has_finer else sizes.but(unit=Unit.AMOUNT), 1.0)
    if (size == 0).any():
        cell = describe_cell(cell_at(basis.axes, size == 0))
        span = table.where.of("sample_size")
        raise error("E415", f"the sample is empty for {cell}", span, "pool it with its neighbour")
    return size, groups.spelled_out().find(intervals.firsts)


def _outer_axes(basis: Basis) -> list[Axis]:
    outer = list(basis.axes[:-1])
    if sexes := _sexes_to_total(basis):
        outer[sexes[0]] = Labels("sex", ("male", "female", "total"))
    return outer


def _sexes_to_total(basis: Basis) -> tuple[int, float] | None:
    """The position of their axis and the share that is male, if the table adds a total."""
    table, both = basis.table, Labels("sex", ("male", "female"))
    if table.boys_per_girl is None:
        return None
    if both not in basis.axes:
        span, fix = table.where.of("boys_per_girl"), "remove this line, or give mortality by sex"
        raise error("E416", "there are not two sexes to put together", span, fix)
    return basis.axes.index(both), table.boys_per_girl / (1 + table.boys_per_girl)
