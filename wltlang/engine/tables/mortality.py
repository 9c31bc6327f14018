"""A population's mortality, on the age intervals that its life table is built on."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from wltlang.arrays import Axis, Bands, Floats, Labelled, cell_at, describe_cell, whole
from wltlang.bands import OPEN, Band, singles
from wltlang.diagnostics import Span, error, warning
from wltlang.engine.alignment import members, on_grid, regrouped
from wltlang.engine.cutting import cut
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.engine.gaps import gap_error
from wltlang.engine.tables.group_probabilities import doubts_about_groups
from wltlang.frozen import frozen
from wltlang.model.node import Node
from wltlang.model.population import Population
from wltlang.model.ranges import Ages
from wltlang.model.series import Decrement
from wltlang.model.values import Pooled
from wltlang.units import Kind, Unit

CENTENARIAN = 100  # from here on an open group may borrow the rate before: almost nobody is left


@frozen
class Grid:
    """`intervals` are computed, and may be finer than the `rows` that the population has."""

    intervals: Bands
    rows: Bands

    @property
    def is_open(self) -> bool:
        return self.rows.labels[-1].is_open

    @property
    def widths(self) -> Floats:
        return self.intervals.widths


def death_of(population: Population) -> Decrement:
    return as_followed(population.death(), population.ages)


def as_followed(decrement: Decrement, ages: Ages) -> Decrement:
    """A decrement as a population of these ages has it: its counts pooled over the open group."""
    if decrement.future:
        decrement = decrement.but(future=decrement.future.rewritten(partial(_ranked_by, ages)))
    deaths, exposure = decrement.deaths, decrement.exposure
    is_pooled = isinstance(deaths, Pooled)
    if not deaths or not exposure or is_pooled or not ages.is_open or len(ages.points) == 1:
        return decrement
    deaths, exposure = (
        Pooled(of=counts, oldest=ages.points[-1], where=counts.where)
        for counts in (deaths, exposure)
    )
    return decrement.but(deaths=deaths, exposure=exposure)


def _ranked_by(ages: Ages, node: Node) -> Node | None:
    """A percentile is one of life expectancy in the population that has it."""
    if node.word == "percentile":
        return node if dict(node)["ages"] else node.but(ages=ages)
    return None if node.word == "mixture" else node


@evaluates(Pooled)
def _pooled(node: Pooled, engine: Engine, need: Need) -> Labelled:
    counts = engine.value(node.of, need)
    own = counts.bands("age")
    if own is None or (index := own.index(node.oldest)) < 0:
        return counts
    pooled = Bands("age", (*own.labels[:index], Band(own.labels[index].first, OPEN)), own.runs)
    return regrouped(counts.knowing(kind=Kind.TOTAL), pooled)


def grid_of(ages: Ages, mortality: Labelled) -> Grid:
    own = (mortality.bands("age") or whole("age")).spelled_out()
    follows_data = ages.is_open and len(ages.points) == 1
    intervals: list[Band] = []
    whole_groups: list[Band] = []
    for row in ages.groups():
        parts = [part for i in members(own, row) if (part := own.labels[i].overlap(row))]
        reached = row.first
        for part in parts:
            intervals += singles(reached, part.first - 1)  # a hole, to be reported as one
            is_yearly = part.is_finite and _is_yearly(mortality, part in own.labels)
            intervals += singles(*part) if is_yearly else [part]
            whole_groups += [part] * (is_yearly and part in own.labels)
            reached = part.last + 1
        if not row.is_open:
            intervals += singles(reached, row.last)
        elif not parts:
            intervals.append(row)
    if ages.is_open:
        intervals[-1] = Band(intervals[-1].first, OPEN)
    rows = ages.groups()
    if follows_data:
        rows = _in_groups(intervals, whole_groups)
    return Grid(Bands("age", tuple(intervals)), Bands("age", rows))


def _is_yearly(mortality: Labelled, is_whole_group: bool) -> bool:
    """Where nothing settles it, a probability for exactly one interval is for the whole of it."""
    if mortality.unit is not Unit.PROBABILITY or mortality.kind is Kind.OVER_GROUP:
        return False
    return mortality.kind is Kind.YEARLY or not is_whole_group


def _in_groups(intervals: Sequence[Band], groups: Sequence[Band]) -> tuple[Band, ...]:
    """The rows of a table that follows its data: their groups, though it computes each year."""
    inner = {age for group in groups for age in range(group.first + 1, group.last + 1)}
    starts = [band.first for band in intervals if band.first not in inner]
    ends = [start - 1 for start in starts[1:]] + [intervals[-1].last]
    return tuple(map(Band, starts, ends))


def mortality_on(
    mortality: Labelled,
    axes: Sequence[Axis],
    grid: Grid,
    engine: Engine,
    span: Span | None,
    a_given: bool,
) -> Floats:
    """Rates or probabilities for every interval, with no gaps."""
    on_table = on_grid(_with_yearly_end(mortality, grid), axes)
    values = on_table.onto(axes)
    values = np.array(np.broadcast_to(values, (*values.shape[:-1], len(grid.intervals))))
    is_rate = mortality.unit is Unit.RATE
    # A probability of 1 for a whole open group hides its death rate; a yearly one does not.
    own = mortality.bands("age")
    is_yearly = own is None or not own.labels or own.labels[-1] in own.runs
    may_be_one = is_rate or a_given or is_yearly
    engine.warn(*doubts_about_groups(mortality, grid.intervals))
    if not grid.is_open:
        values[..., -1] = 1.0  # death is certain here, whatever the data say
    else:
        if _borrow(values, grid, is_rate, may_be_one):
            message = (
                f"`{mortality.name}` has no usable rate at some ages of {grid.rows.labels[-1]}"
            )
            fix = "the rate of the age before is used; to choose another, apply `extend_ages`"
            engine.warn(warning("W400", message, mortality.span, fix))
    if (empty := np.isnan(values)).any():
        raise gap_error(on_table, cell_at(axes, empty), span)
    if grid.is_open:
        _check_open_group(mortality, axes, values, may_be_one)
    return values


def _with_yearly_end(mortality: Labelled, grid: Grid) -> Labelled:
    """Where a closed group's nqx serves for the open group, its yearly probability holds there."""
    own, oldest = mortality.bands("age"), grid.intervals.labels[-1]
    if own is None or not grid.is_open or mortality.kind is not Kind.OVER_GROUP:
        return mortality
    index = own.index(oldest.first)
    if index < 0 or own.labels[index] not in own.closed_groups:
        return mortality
    rest, first = mortality.without("age"), Band(oldest.first, oldest.first)
    ages = Bands("age", (*grid.intervals.labels[:-1], first))
    yearly = cut(regrouped(mortality, ages), (*rest, ages))
    return yearly.but(axes=(*rest, grid.intervals), values=yearly.onto((*rest, ages)))


def _borrow(values: Floats, grid: Grid, is_rate: bool, may_be_one: bool) -> bool:
    """Inside the open group, a gap among centenarians takes the rate of the interval before."""
    borrowed, n, last = False, grid.widths, len(grid.intervals) - 1
    for k in np.flatnonzero(grid.intervals.firsts >= max(CENTENARIAN, grid.rows.firsts[-1])):
        here, before = values[..., k], values[..., k - 1]
        # Nothing is borrowed for an age that the population names and the data lack.
        unusable = np.isnan(here) & (grid.intervals.firsts[k] > grid.rows.firsts[-1])
        if k == last:
            unusable |= (here == 0) | ((here == 1) & (not may_be_one))
        if k and unusable.any():
            if k == last:  # the open group needs a rate above zero
                for earlier in range(k - 2, -1, -1):
                    before = np.where(before == 0, values[..., earlier], before)
            taken = before if is_rate else 1 - (1 - before) ** (n[k] / n[k - 1])
            values[..., k], borrowed = np.where(unusable, taken, here), True
    return borrowed


def _check_open_group(
    mortality: Labelled, axes: Sequence[Axis], values: Floats, may_be_one: bool
) -> None:
    ages = axes[-1].take([-1])
    for bad, reason, fix in (
        (0, "nobody dies, so life would never end", "start the open group at a lower age"),
        (
            np.nan if may_be_one else 1,
            "a probability of 1 does not say how long people live",
            "give a `rate`, add `|> extend_ages(kannisto, fit = …)`, or give the table's `ax`",
        ),
    ):
        if (found := values[..., -1:] == bad).any():
            cell = cell_at((*axes[:-1], ages), found)
            where = describe_cell(cell).replace(f"age {cell['age']}", f"age {cell['age']}+", 1)
            raise error("E414", f"in the open group ({where}), {reason}", mortality.span, fix)
