"""Moves between regions or statuses, and the labels of the newborn."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from wltlang.arrays import Floats, Labelled, Labels
from wltlang.diagnostics import error
from wltlang.engine.evaluator import Engine
from wltlang.engine.moves.movement import Movement, movements_of
from wltlang.engine.populations.frame import Clock, Frame, years_axis
from wltlang.engine.populations.yearly import distinct_years
from wltlang.methods.moves import Moves
from wltlang.model.population import Population


def movements(population: Population, field: str, clock: Clock, engine: Engine) -> list[Movement]:
    """Those of `transitions`, or of `newborns`."""
    own = population.but(transitions=getattr(population, field))
    return movements_of(own, engine, clock.need)


def check_moves(found: Sequence[Movement], count: Labelled, of_newborns: bool) -> None:
    """Everyone who moves stays among those who are counted."""
    for movement in found:
        name, along = movement.transitions[0].where.name, movement.along
        counted = count.axis(along)
        if not isinstance(counted, Labels):
            message = f"`{name}` moves people along {along}, and the count does not vary by it"
            fix = f"give the count by {along}, or name another axis with `along = …`"
            raise error("E772", message, movement.span, fix)
        states = movement.states(counted.labels)
        for label in (*states.labels[len(counted) :], *movement.exits(states)):
            message = f"`{name}` has {along} `{label}`, where nobody is counted"
            fix = "give it a count, if only of 0; those who leave the population need a decrement"
            raise error("E772", message, movement.span, fix)
        by_age = any("age" in value.names for value in movement.values)
        if of_newborns and (by_age or movement.are_rates or movement.step > 1):
            message = f"`{name}` labels the newborn, so it has no ages, rates or `step`"
            fix = "give the `probability` that a child of a mother in `from` is in `to`"
            raise error("E772", message, movement.span, fix)


@dataclass(frozen=True)
class Along:
    """The moves along one axis. Their probabilities end in years and ages."""

    position: int  # of the axis, from the end
    moves: Moves
    row: dict[int, int]
    span: int  # the years that a probability is for

    def probability(self, year: int) -> Floats:
        return self.moves.probability[..., self.row[year], :]

    def moved(self, count: Floats, probability: Floats) -> Floats:
        missing = count.ndim - probability.ndim  # the axis of paths
        probability = np.expand_dims(probability, list(range(1, 1 + missing)))
        flows = replace(self.moves, probability=probability).flows(count, self.position)
        return np.maximum(count - flows.out, 0.0) + flows.into


def moves_along(
    population: Population, field: str, frame: Frame, years: Sequence[int], engine: Engine
) -> list[Along]:
    read = partial(_read, population, field, frame, years)
    if engine.is_traced or any(map(engine.paths, getattr(population, field))):
        return read(engine)
    return engine.shared((population.key, field, frame, tuple(years)), read)


def _read(
    population: Population, field: str, frame: Frame, years: Sequence[int], engine: Engine
) -> list[Along]:
    found, clock = [], frame.clock
    for movement in movements(population, field, clock, engine):
        names = [axis.name for axis in frame.outer]
        states = frame.outer[names.index(movement.along)]
        assert isinstance(states, Labels)
        distinct, row = distinct_years(movement.values, years)
        ages = clock.ages.take([0]) if field == "newborns" else clock.ages
        others = (axis for axis in frame.outer if axis is not states)
        axes = (*engine.path_axes, *others, years_axis(distinct), ages)
        span = movement.step if clock.n % movement.step == 0 else 1
        read = movement.stated if span > 1 else movement.yearly
        moves = read(states, axes, population.where.of(field))
        shape = (*moves.probability.shape[:-2], len(distinct), len(ages))
        moves = replace(moves, probability=np.broadcast_to(moves.probability, shape))
        found.append(Along(names.index(movement.along) - len(names) - 1, moves, row, span))
    return found


def move_survivors(each: Sequence[Along], year: int, n: int, count: Floats) -> Floats:
    """By age at the step's start. As the step goes on, more of a group are in the next one."""
    for along in each:
        for elapsed in range(0, n, along.span):
            own = along.probability(year + elapsed)
            if elapsed:
                older = np.concatenate([own[..., 1:], own[..., -1:]], axis=-1)
                own = own + (older - own) * elapsed / n
            count = along.moved(count, own)
    return count


def move_newborns(each: Sequence[Along], year: int, n: int, count: Floats) -> Floats:
    """Births fall evenly, so those of a one-year step can move for half of it."""
    for along in each:
        for elapsed in range(0, n, along.span):
            born_by_then = (elapsed + along.span / 2) / n
            count = along.moved(count, along.probability(year + elapsed)[..., :1] * born_by_then)
    return count


def label_newborns(each: Sequence[Along], year: int, n: int, born: Floats) -> Floats:
    for along in each:
        over_step = np.asarray(sum(along.probability(year + k) for k in range(n)))
        born = along.moved(born, over_step / n)
    return born
