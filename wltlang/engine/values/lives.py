"""One person's chances in each year of age, from a life table, competing decrements or a chain."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from wltlang.arrays import Axis, Bands, Cell, Floats, Input, Labelled, Labels, shape_of
from wltlang.diagnostics import Span, warning
from wltlang.engine.alignment import on_grid, supplied
from wltlang.engine.evaluator import Engine
from wltlang.engine.gaps import gap_error
from wltlang.engine.starts import START
from wltlang.engine.tables.mortality import CENTENARIAN, Grid
from wltlang.engine.tables.rows import need_of, outer_axes
from wltlang.engine.tables.survival import Survival, basis_of, life_table
from wltlang.engine.workforce.risks import Risks, yearly_grid
from wltlang.methods.courses import Course
from wltlang.methods.present_value import Chances, side_by_side, yearly_deaths
from wltlang.methods.year_of_payments import Timing
from wltlang.model.tables.life import Life
from wltlang.model.tables.present_value import PresentValue
from wltlang.units import Unit

_SOME_STAY = 0.01


class Lives:
    """Arrays broadcast over `outer`, and then have the state and the outcome."""

    grid: Grid
    outer: tuple[Axis, ...]
    own_outer: tuple[Axis, ...]  # the same, but that a second life has its own sex and ages
    states: Labels | None = None
    causes: tuple[str, ...]  # of each way out
    timings: tuple[Timing, ...]
    inputs: Sequence[Labelled]

    def __init__(self, table: PresentValue, engine: Engine) -> None:
        self.table, self.engine = table, engine

    @cached_property
    def oldest(self) -> int:
        """The last age, or that from which the same chances repeat."""
        last = self.grid.intervals.labels[-1]
        return last.first if last.is_open else last.last

    @cached_property
    def is_open(self) -> bool:
        return self.grid.is_open

    def at(self, age: int) -> Chances:
        raise NotImplementedError

    def on(self, outer: Sequence[Axis]) -> Callable[[int], Chances]:
        """The chances at each age, on the axes of the table."""
        place = self.placing(outer)

        def chances(age: int) -> Chances:
            P, exits = self.at(min(age, self.oldest))
            return Chances(place(P), None if exits is None else place(exits))

        return chances

    def placing(self, outer: Sequence[Axis]) -> "Placing":
        where = self.table.population.where
        return Placing(self.outer, outer, where.name, where.span)

    @property
    def may_move_twice(self) -> bool:
        """Within one year."""
        return False

    @property
    def follows_every_move(self) -> bool:
        return self.may_move_twice and self.table.fractions == "constant_force"

    def course(self, outer: Sequence[Axis], ages: Bands) -> Course | None:
        """Where someone may move twice, how each year runs."""
        return None

    def lump_sums(self, direct: Floats, outer: Sequence[Axis], ages: Bands, since: float) -> Floats:
        """What is expected for each outcome of a year, from the lump sum for each single move."""
        return direct

    def mix(self, outer: Sequence[Axis], ages: Sequence[float]) -> Floats | None:
        """The shares in each state, by state and age, if the population has a `start`."""
        return None

    def warn_of_the_end(self, first_age: int) -> None:
        """Called where something is still paid at the last age."""

    def warn_of_quick_moves(self, first_age: int) -> None:
        """Called where payments depend on the state within a year, which allows one move."""

    def sources(self, cell: Cell) -> Iterator[Input]:
        """The cells of the inputs that decide one year."""
        return (Input(value, self._own_cell(cell)) for value in self._read)

    def _own_cell(self, cell: Cell) -> Cell:
        lone = {axis.name: axis.label(0) for axis in self.own_outer if len(axis) == 1}
        return {**cell, **lone, "age": min(int(cell["age"]), self.oldest)}

    @cached_property
    def _read(self) -> list[Labelled]:
        axes = (*self.own_outer, self.grid.intervals, *([self.states] if self.states else []))
        return [on_grid(value, axes) for value in self.inputs]


class Placing:
    """Puts arrays on the axes of a table, which may have more, or other labels of them."""

    def __init__(
        self, own: Sequence[Axis], outer: Sequence[Axis], name: str, span: Span | None
    ) -> None:
        names, targets = [axis.name for axis in own], {axis.name: axis for axis in outer}
        self._count, self._takes = len(own), []
        self._index = tuple(slice(None) if axis.name in names else None for axis in outer)
        for position, axis in enumerate(own):
            target = targets[axis.name]
            if axis.labels == target.labels or (axis.name == START and len(axis) == 1):
                continue
            index = axis.locate(target)
            if (index < 0).any():
                value = Labelled((axis,), np.zeros(()), name=name, span=span)
                raise gap_error(value, {axis.name: target.label(int(index.argmin()))}, None)
            self._takes.append((position, index))

    def __call__(self, array: Floats, inner: int = 2) -> Floats:
        if missing := self._count + inner - array.ndim:
            array = array[(None,) * missing]
        for position, index in self._takes:
            array = array.take(index, axis=position) if array.shape[position] > 1 else array
        return array[self._index]


def timing_of(word: str) -> Timing:
    timings: dict[str, Timing] = {"year_start": "year_start", "year_end": "year_end"}
    return timings.get(word, "course")


class OneLife(Lives):
    """The population's own life table, a year at a time.

    Those who die sooner than in mid-year, as infants do, are a mix of some who die evenly through
    the year and some who die in its first instant. So the years lived are the life table's.
    """

    def __init__(self, table: PresentValue, engine: Engine) -> None:
        super().__init__(table, engine)
        death = table.population.death()
        self._is_steady = death.timing == "constant_force"
        shared = ("population", "years", "born", "alive_in", "ages", "duration_from", "where")
        life = Life(
            **{name: getattr(table, name) for name in shared},
            ax="constant_force" if self._is_steady else None,
            measures=("e",),
        )
        self._basis = basis = basis_of(life, engine)
        self._survival, self._groups = Survival(basis, engine), dict[int, Floats]()
        self.grid, self.outer, self.inputs = basis.grid, basis.axes[:-1], [*basis.inputs.values()]
        self.own_outer = self.outer
        self.causes = (death.where.name,) * 2
        self.timings = (timing_of(death.timing), "first_instant")
        self._has_early_deaths = table.fractions == "uniform" and death.timing == "uniform"
        self._has_rates = death.unit is Unit.RATE
        bands = enumerate(self.grid.intervals.labels)
        self._places = {
            age: (x, age - band.first, 1 if band.is_open else band.width)
            for x, band in bands
            for age in range(band.first, min(band.last, self.oldest) + 1)
        }
        if engine.is_traced:
            life_table(replace(basis, table=life.but(measures=("q",))), engine)  # for its warnings

    def at(self, age: int) -> Chances:
        P, a = self.surviving(age)
        P = np.asarray(P)[..., None, None]
        if not self._has_early_deaths or (isinstance(a, float) and a == 0.5) or np.all(a >= 0.5):
            return Chances(P)
        evenly = 2 * np.minimum(a, 0.5)[..., None, None]
        return Chances(P, side_by_side((1 - P) * evenly, (1 - P) * (1 - evenly)))

    def surviving(self, age: int) -> tuple[Floats | float, Floats | float]:
        """P and a for one year. In an open group, P is that which keeps its life expectancy."""
        x, year, width = self._places[min(age, self.oldest)]
        if width > 1:
            if x not in self._groups:
                P, a = self._survival.at(x)
                self._groups[x] = 1 - yearly_deaths(np.asarray(1 - P), np.asarray(a), width)
            return self._groups[x][..., year], 0.5
        P, a = self._survival.at(x)
        if not (self.is_open and age >= self.oldest):
            return P, a
        if self._is_steady and self._has_rates:
            return np.exp(-1 / a), a
        return np.maximum((2 * a - 1) / (2 * a + 1), 0.0), a

    def warn_of_the_end(self, first_age: int) -> None:
        life_table(self._basis, self.engine)


class Competing(Lives):
    """As in a multiple-decrement table, those who outlast the last age leave by no cause."""

    def __init__(self, table: PresentValue, engine: Engine) -> None:
        super().__init__(table, engine)
        population = table.population
        self._risks = Risks.of(population, engine, need_of(table, population.ages.extent))
        self.inputs = list(self._risks.given.values())
        self.grid = yearly_grid(population.ages, self.inputs)
        self.outer = self.own_outer = outer_axes(table, self.inputs)
        self.causes = tuple(self._risks.given)
        self.timings = tuple(map(timing_of, self._risks.timings))
        self._first = min((table.ages or population.ages).first, self.oldest)

    @cached_property
    def _chances(self) -> Floats:
        """From the first age valued: the data need not have any before it."""
        intervals = self.grid.intervals
        axes = (*self.outer, intervals.take(range(intervals.index(self._first), len(intervals))))
        self.engine.reserve(3 * (len(self.inputs) + 1) * math.prod(shape_of(axes)))
        given = [supplied(value, axes, self.table.where.span) for value in self.inputs]
        columns = [self._risks.staying(given, axes), *self._risks.competing(given)]
        by_age = np.broadcast_arrays(*columns, np.ones(len(axes[-1])))[:-1]
        return np.stack(by_age, axis=-1)

    def at(self, age: int) -> Chances:
        chances = self._chances[..., age - self._first, None, :]
        return Chances(chances[..., :1], chances[..., 1:])

    def warn_of_the_end(self, first_age: int) -> None:
        stay = self.at(self.oldest).P.max()
        if self.causes and not self.is_open and self.oldest < CENTENARIAN and stay > _SOME_STAY:
            message = f"up to {stay:.0%} of those aged {self.oldest} stay on, and get nothing more"
            fix = "widen the population's `ages`, or let a decrement take everyone at the last"
            self.engine.warn(warning("W660", message, self.table.population.ages.where.span, fix))
