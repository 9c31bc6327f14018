"""One person's chances from age to age: a population's moves and decrements together."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wltlang.arrays import (
    OTHERWISE,
    Axis,
    Bands,
    Floats,
    Labelled,
    Labels,
    cell_at,
    describe_cell,
    shape_of,
)
from wltlang.bands import Band, singles
from wltlang.diagnostics import Span, error, listing, warning
from wltlang.engine.alignment import supplied
from wltlang.engine.evaluator import Engine, Need
from wltlang.engine.moves.exits import yearly_risks
from wltlang.engine.moves.movement import Movement, movements_of
from wltlang.engine.moves.transitions import rounding_of
from wltlang.engine.tables.mortality import Grid
from wltlang.engine.tables.rows import need_of, outer_axes
from wltlang.engine.workforce.risks import Risks, yearly_grid
from wltlang.methods import decrements
from wltlang.methods.moves import Moves, exponential
from wltlang.model.population import Population
from wltlang.model.ranges import Ages
from wltlang.model.table import ByAge
from wltlang.units import Kind, Unit

LAST_AGE = "last_age"  # the cause of leaving at a closed last age, where none is plainly death
_CERTAIN = 700.0  # a force at which nobody is left
_NOBODY_LEFT = 110


class Parts(NamedTuple):
    """What P is made from, in each interval that someone lives through."""

    moves: Moves  # as rates, or as probabilities for the interval
    risks: Sequence[Sequence[Floats]]  # for each year of it, each decrement's probability


@dataclass(frozen=True)
class Chain:
    """Arrays broadcast over `axes`, and then have the state left and, in P, the state reached.

    Everyone leaves at a closed last age. In an open group the same P acts in every later year.
    """

    grid: Grid
    axes: tuple[Axis, ...]  # ending in the grid's intervals
    states: Labels
    P: Floats
    exits: dict[str, Floats]  # by decrement, and by each label that is only a `to`
    start: Floats | None  # over the axes but age
    movement: Movement
    risks: Risks
    mix: Labelled | None  # what `start` was read from
    lived: dict[str, Floats]  # by cause: the years lived by its leavers, where that is not half
    parts: Parts


def chain_of(
    table: ByAge,
    population: Population,
    engine: Engine,
    also: Sequence[Labelled] = (),
    in_steps: bool = False,
) -> Chain:
    """`also` are other values whose axes it must have.

    Its intervals are single ages. With `in_steps` they are the population's age groups instead,
    if those are as wide as the step of its transitions.
    """
    need, span = need_of(table, population.ages.extent), table.where.span
    movement, risks = _movement(population, engine, need), Risks.of(population, engine, need)
    along = movement.along
    mix = engine.value(population.start, need) if population.start else None
    by_age = [*movement.inputs, *risks.given.values()]
    inputs = [*by_age, *also, *([mix] if mix else [])]
    outer = tuple(axis for axis in outer_axes(table, inputs) if axis.name != along)
    states = _states(movement, [*risks.given.values(), *([mix] if mix else [])])
    if engine.is_traced:
        _warn_of_two_deaths(population, movement, states, engine)
    years = grid = _grid(population.ages, by_age)
    if in_steps and _is_in_steps(population.ages, movement.step):
        grid = _grid_in_steps(population.ages, movement.step)
    count = len(grid.intervals) - (not grid.is_open)  # of the intervals that someone lives through
    axes = (*outer, grid.intervals.take(range(count)))
    engine.reserve(3 * math.prod(shape_of((*axes, states, states))))

    lived: dict[str, Floats] = {}
    if grid is years:
        given, lived = yearly_risks(population, risks, (*axes, states), engine, need, span)
        moves = (movement.stated if movement.are_rates else movement.yearly)(states, axes, span)
        parts = Parts(moves, [given])
    else:
        parts = _parts_of_a_step(movement, risks, states, axes, span)
    if movement.are_rates:
        risks.staying(given, (*axes, states))  # refuses competing probabilities that sum above 1
        P, exits = _at_constant_rates(parts.moves, risks, given)
    else:
        P, exits = _after_decrements(parts, risks, (*axes, states))
    if grid.is_open:
        _check_open_group(population, risks, P, (*outer, grid.intervals.take([-1]), states))
    else:
        P, exits = _closed(P, exits, _last_cause(population, movement.exits(states)), count)
    P = np.broadcast_to(P, (*P.shape[:-3], len(grid.intervals), *P.shape[-2:]))
    exits = {c: np.broadcast_to(q, P.shape[:-1]) for c, q in exits.items()}
    start = _start(population, mix, outer, states) if mix else None
    if not grid.is_open:
        lived = {c: _with_last_age(a, 0.5, count) for c, a in lived.items()}
    axes = (*outer, grid.intervals)
    return Chain(grid, axes, states, P, exits, start, movement, risks, mix, lived, parts)


def _with_last_age(column: Floats, figure: float, ages: int) -> Floats:
    column = np.broadcast_to(column, (*column.shape[:-2], ages, column.shape[-1]))
    last = np.full((*column.shape[:-2], 1, column.shape[-1]), figure)
    return np.concatenate([column, last], axis=-2)


def _movement(population: Population, engine: Engine, need: Need) -> Movement:
    movements = movements_of(population, engine, need)
    if len(movements) != 1:
        along = listing(movement.along for movement in movements) if movements else "none"
        message = f"this follows moves along one axis, and `{population.where.name}` has {along}"
        fix = "state them in one transition, with a label for each combination"
        raise error("E747", message, population.where.of("transitions"), fix)
    return movements[0]


def _states(movement: Movement, others: Sequence[Labelled]) -> Labels:
    """In the order of the transitions. A `to` is a state if `start` or a decrement names it."""
    named = (axis for value in others if (axis := value.axis(movement.along)))
    known = [str(label) for axis in named for label in axis.labels if label != OTHERWISE]
    return movement.states([*movement.labels("from"), *known])


def _warn_of_two_deaths(
    population: Population, movement: Movement, states: Labels, engine: Engine
) -> None:
    decrements = [one.where.name for one in population.risks() if one.kind == "death"]
    for label in filter(is_death, movement.exits(states) if decrements else ()):
        message = f"people die twice over: by moving to `{label}`, and by `{decrements[0]}`"
        fix = "keep one of the two, unless they are different causes of death"
        engine.warn(warning("W754", message, population.where.of("decrements"), fix))


def _grid(ages: Ages, values: Sequence[Labelled]) -> Grid:
    """As in a life table, an open group is followed year by year as far as its data go."""
    grid = yearly_grid(ages, values)
    if not ages.is_open or len(ages.points) == 1:
        return grid
    oldest = yearly_grid(ages.but(points=ages.points[-1:]), values).intervals
    return Grid(Bands("age", (*grid.intervals.labels[:-1], *oldest.labels)), grid.rows)


def _is_in_steps(ages: Ages, step: int) -> bool:
    return step > 1 and set(np.diff(ages.points).tolist()) == {step}


def _grid_in_steps(ages: Ages, step: int) -> Grid:
    """The last step is as long as the others."""
    *earlier, last = ages.groups()
    steps = Bands(
        "age", (*earlier, last if ages.is_open else Band(last.first, last.first + step - 1))
    )
    return Grid(steps, steps)


def _after_decrements(
    parts: Parts, risks: Risks, axes: Sequence[Axis]
) -> tuple[Floats, dict[str, Floats]]:
    """Decrements act in each year of an interval, on the state in which the interval starts."""
    (moves, (first, *later)), n = parts, parts.moves.states
    staying, matrix = risks.staying(first, axes), moves.matrix()
    exits = dict(zip(risks.given, risks.competing(first), strict=True))
    for given in later:
        for name, q in zip(risks.given, risks.competing(given), strict=True):
            exits[name] = exits[name] + staying * q
        staying = staying * risks.staying(given, axes)
    if exits:
        matrix = matrix * staying[..., None]
    for k, label in enumerate(moves.exits):
        exits[label] = exits.get(label, 0.0) + matrix[..., n + k]
    return matrix[..., :n], exits


def force_of(q: Floats) -> Floats:
    return np.asarray(np.minimum(-np.log1p(-q), _CERTAIN))


def _at_constant_rates(
    moves: Moves, risks: Risks, given: Sequence[Floats]
) -> tuple[Floats, dict[str, Floats]]:
    """Decrements of constant force follow people from state to state within the year."""
    n = moves.states
    single = dict(zip(risks.given, map(np.nan_to_num, risks.single(given)), strict=True))
    timings = dict(zip(risks.given, risks.timings, strict=True))
    steady = [name for name, timing in timings.items() if timing == "constant_force"]
    forces = [force_of(single.pop(name)) for name in steady]
    columns = [*np.moveaxis(moves.off_diagonal(), -1, 0), *forces]
    rates = np.stack(np.broadcast_arrays(*columns), axis=-1)
    matrix = exponential(rates)

    # Beside the other decrements, all the ways out of that matrix act as one of constant force.
    gone = np.minimum(matrix[..., n:].sum(axis=-1), 1.0)
    *others, together = decrements.competing(
        [*single.values(), gone], [*(timings[name] for name in single), "constant_force"]
    )
    exits = dict(zip(single, others, strict=True))
    for k, label in enumerate((*moves.exits, *steady)):
        own = together * np.where(gone > 0, matrix[..., n + k] / gone, 0.0)
        exits[label] = exits.get(label, 0.0) + own
    staying = decrements.staying([*single.values()])
    return matrix[..., :n] * staying[..., None], exits


def _parts_of_a_step(
    movement: Movement, risks: Risks, states: Labels, axes: Sequence[Axis], span: Span | None
) -> Parts:
    *outer, steps = axes
    assert isinstance(steps, Bands)
    years = []
    for year in range(movement.step):
        ages = (
            band if band.is_open else Band(band.first + year, band.first + year)
            for band in steps.labels
        )
        cells = (*outer, Bands("age", tuple(ages)), states)
        years.append([supplied(value, cells, span) for value in risks.given.values()])
    firsts = Bands("age", tuple(Band(x, x) for x in steps.firsts.tolist()))
    return Parts(movement.stated(states, (*outer, firsts), span), years)


def is_death(way_out: str) -> bool:
    return way_out.casefold() in ("dead", "death")


def _last_cause(population: Population, ways_out: Sequence[str]) -> str:
    deaths = [d.where.name for d in population.risks() if d.kind == "death"]
    causes = deaths or [label for label in ways_out if is_death(label)]
    causes = causes or [*ways_out, *(d.where.name for d in population.risks())]
    return causes[0] if len(causes) == 1 else LAST_AGE


def _closed(
    P: Floats, exits: dict[str, Floats], cause: str, ages: int
) -> tuple[Floats, dict[str, Floats]]:
    """With one more age, at which everyone leaves. In memory the outer axes come innermost."""
    outer, n = P.shape[:-3], P.shape[-1]
    whole = np.moveaxis(np.zeros((ages + 1, n, n, *outer)), (0, 1, 2), (-3, -2, -1))
    whole[..., :ages, :, :] = P
    longer = {}
    for name in dict.fromkeys((*exits, cause)):
        longer[name] = np.moveaxis(np.zeros((ages + 1, n, *outer)), (0, 1), (-2, -1))
        longer[name][..., :ages, :] = exits.get(name, 0.0)
    longer[cause][..., ages, :] = 1.0
    return whole, longer


def _check_open_group(
    population: Population, risks: Risks, P: Floats, axes: Sequence[Axis]
) -> None:
    span, oldest = population.where.of("ages"), int(axes[-2].label(0))
    last = P[..., -1:, :, :]
    left = np.linalg.matrix_power(last, 4096).sum(axis=-1)
    if (is_endless := left > 1e-9).any():
        cell = describe_cell(cell_at(axes, is_endless))
        fix = "end the population's `ages` at a last age"
        raise error("E703", f"next to nobody ever leaves the open group ({cell})", span, fix)
    for value in risks.given.values():
        if value.facts.closing_age is not None and value.facts.closing_age <= oldest < _NOBODY_LEFT:
            message = f"a probability of 1 does not say how long people live at {oldest}+"
            fix = "give a `rate`, or add `|> extend_ages(kannisto, fit = …)`"
            raise error("E414", message, value.span, fix)


def _start(population: Population, mix: Labelled, outer: Sequence[Axis], states: Labels) -> Floats:
    span, first = population.where.of("start"), population.ages.first
    if states.name not in mix.names:
        message = f"`start` does not vary by {states.name}"
        fix = f"give a share for each, as in `cases {{ {states.name} {states.labels[0]}: 100% … }}`"
        raise error("E748", message, span, fix)
    axes = (*outer, Bands("age", singles(first, first)), states)
    # Only the proportions matter, so a count for an age group serves for its first age.
    shares = supplied(mix.but(unit=Unit.AMOUNT).knowing(kind=Kind.HOLDS), axes, span)
    total = shares.sum(axis=-1, keepdims=True)
    are_counts = mix.unit.adds_up or (mix.unit is not Unit.SHARE and shares.max() > 1)
    is_off = total <= 0 if are_counts else np.abs(total - 1) > len(states) * rounding_of(shares)
    if (is_bad := is_off | (shares < 0)).any():
        cell = cell_at(axes, is_bad)
        del cell[states.name]
        found = "is negative" if (shares < 0).any() else f"sums to {total[is_off][0]:.6g}"
        fix = "give shares that sum to 100%, or counts"
        raise error("E748", f"`start` {found} for {describe_cell(cell)}", span, fix)
    return np.asarray((shares / total)[..., 0, :])
