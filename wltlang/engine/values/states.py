"""Lives that move between states: by a population's transitions, or as one of two lives dies."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from wltlang.arrays import PATH, Axis, Bands, Cell, Floats, Input, Labelled, Labels, joined
from wltlang.diagnostics import error, warning
from wltlang.engine.alignment import on_grid, supplied
from wltlang.engine.evaluator import Engine, Need
from wltlang.engine.moves.chain import chain_of
from wltlang.engine.starts import START, Starts
from wltlang.engine.tables.mortality import CENTENARIAN
from wltlang.engine.tables.rows import time_axis
from wltlang.engine.values.lives import Lives, OneLife, timing_of
from wltlang.methods import recursion
from wltlang.methods.courses import ConstantRates, Course, TwoDeaths, two_lives
from wltlang.methods.life_table import ratio
from wltlang.methods.present_value import Chances, lump_sums_on_the_way, side_by_side
from wltlang.methods.year_of_payments import time_of_valuation
from wltlang.model.ranges import Ages, Years
from wltlang.model.tables.present_value import PresentValue

_MANY_SURVIVORS = 0.2
_QUICK = 0.5  # a rate at which one move a year misplaces about a 25th of a year
_CERTAIN = 700.0  # a force at which nobody is left


class Moving(Lives):
    """The chain of a multistate table."""

    states: Labels

    def __init__(self, table: PresentValue, engine: Engine) -> None:
        super().__init__(table, engine)
        self._chain = chain = chain_of(table, table.population, engine)
        self.grid, self.outer, self.states = chain.grid, chain.axes[:-1], chain.states
        self.inputs, self.causes = list(chain.risks.given.values()), tuple(chain.exits)
        self._timings = dict(zip(chain.risks.given, chain.risks.timings, strict=True))
        self.timings = tuple(timing_of(self._timings.get(cause, "")) for cause in self.causes)
        self._first, self.own_outer = table.population.ages.first, self.outer

    def at(self, age: int) -> Chances:
        x = age - self._first
        P = self._chain.P[..., x, :, :]
        exits = (q[..., x, :, None] for q in self._chain.exits.values())
        return Chances(P, side_by_side(P[..., :0], *exits))

    @property
    def may_move_twice(self) -> bool:
        """At rates, people may fall sick, recover and fall sick again within one year."""
        return self._chain.movement.are_rates

    def course(self, outer: Sequence[Axis], ages: Bands) -> Course | None:
        if not self.may_move_twice:
            return None
        x = np.minimum(ages.firsts, self.oldest) - self._first
        return ConstantRates(self.placing(outer)(self._rates[..., x, :, :], inner=3))

    def lump_sums(self, direct: Floats, outer: Sequence[Axis], ages: Bands, since: float) -> Floats:
        if not direct.any() or (course := self.course(outer, ages)) is None:
            return direct
        return lump_sums_on_the_way(course, time_of_valuation(since, len(ages)), direct)

    def warn_of_quick_moves(self, first_age: int) -> None:
        if not self.may_move_twice:
            return
        rates = self._rates[..., min(first_age, self.oldest) - self._first, :, : len(self.states)]
        if (most := rates.sum(axis=-1).max()) > _QUICK:
            message = f"people move at a rate of {most:.3g} a year, and are paid as if only once"
            fix = "to follow every move, use `fractions = constant_force`"
            self.engine.warn(warning("W663", message, self.table.where.of("payment"), fix))

    @cached_property
    def _rates(self) -> Floats:
        """Of the moves, and of the exits that share their exponential, at each age."""
        chain, span = self._chain, self.table.where.span
        lived = self.grid.intervals.take(range(len(self.grid.intervals) - (not self.is_open)))
        axes, n = (*self.outer, lived), len(self.states)
        moves = chain.movement.stated(self.states, axes, span)
        rates = np.zeros((*moves.off_diagonal().shape[:-1], n + len(self.causes)))
        columns = [*range(n), *(n + self.causes.index(label) for label in moves.exits)]
        rates[..., columns] = moves.off_diagonal()
        given = [supplied(value, (*axes, self.states), span) for value in self.inputs]
        for cause, q in zip(self._timings, chain.risks.single(given), strict=True):
            if self._timings[cause] == "constant_force":
                force = np.minimum(-np.log1p(-np.nan_to_num(q)), _CERTAIN)[..., None]
                rates = rates + force * (np.arange(rates.shape[-1]) == n + self.causes.index(cause))
        rates = np.broadcast_to(rates, (*rates.shape[:-3], len(lived), *rates.shape[-2:]))
        closing = [(0, 0)] * (rates.ndim - 3) + [(0, int(not self.is_open)), (0, 0), (0, 0)]
        return np.pad(rates, closing)

    def mix(self, outer: Sequence[Axis], ages: Sequence[float]) -> Floats | None:
        if self._chain.start is None:
            return None
        whole = [int(age) - self._first for age in ages]
        later = np.array(ages) % 1
        l, next_l = (self._survivors(self._chain.start, [x + k for x in whole]) for k in (0, 1))
        l = l + later * (next_l - l)
        return self.placing(outer)(ratio(l, l.sum(axis=-2, keepdims=True)))

    def _survivors(self, first: Floats, shown: Sequence[int], since: int = 0) -> Floats:
        def P(x: int) -> Floats:
            return self.at(min(self._first + since + x, self.oldest)).P

        return recursion.forward(P, first, shown, states=True)

    def warn_of_the_end(self, first_age: int) -> None:
        if self.is_open or self.oldest >= CENTENARIAN - 1:
            return
        evenly = np.full(len(self.states), 1 / len(self.states))
        left = self._survivors(evenly, [self.oldest - first_age], first_age - self._first)
        if left.sum(axis=-2).max() > _MANY_SURVIVORS:
            message = f"everyone is taken to leave at age {self.oldest}, though many are still paid"
            fix = "widen the population's `ages`, or end the payments before the last"
            self.engine.warn(warning("W660", message, self.table.population.ages.where.span, fix))

    def sources(self, cell: Cell) -> Iterator[Input]:
        cell = self._own_cell(cell)
        for state in self.states.labels:
            yield from super().sources({**cell, self.states.name: state})
        ends = (*self.states.labels, *self._chain.movement.exits(self.states))
        for move in self._moves:
            pairs = ((i, j) for i in self.states.labels for j in ends if i != j)
            cells = ({**cell, "from": i, "to": j, self.states.name: i} for i, j in pairs)
            yield from (Input(move, one) for one in cells if move.at(one) > 0)

    @cached_property
    def _moves(self) -> list[Labelled]:
        found = []
        for value in self._chain.movement.values:
            own = [axis for axis in value.axes if axis.name in ("from", "to", self.states.name)]
            found.append(on_grid(value, (*own, *self._chain.axes)))
        return found


class TwoLives(Lives):
    """Two independent lives. Every age is that of the first, whether or not it is alive."""

    states = Labels("state", ("both", "first", "second"))

    def __init__(self, table: PresentValue, engine: Engine) -> None:
        super().__init__(table, engine)
        self._gaps = _age_gaps(table, engine)
        gaps = sorted(set(self._gaps.values.astype(int).ravel().tolist()))
        self._first = OneLife(table, engine)
        ages = _ages_of_both(table, self._first.grid.rows, gaps)
        self._seconds = {gap: _second_life(table, ages, gap, engine) for gap in gaps}
        rows = self._first.grid.rows
        if table.ages is None or table.ages.is_open:
            rows = rows.take(i for i, age in enumerate(rows.firsts) if age in ages)
        self.grid = replace(self._first.grid, rows=rows)
        self._lives = [self._first, *self._seconds.values()]
        own = [life.outer for life in self._lives]
        others = joined(*([a for a in axes if a.name != START] for axes in own), self._gaps.axes)
        self.outer = (*others, *[axis for axes in own for axis in axes if axis.name == START][:1])
        self.causes, self.timings = self._first.causes[:1], ("course",)

    @cached_property
    def oldest(self) -> int:
        return max(self._first.oldest, *(life.oldest - gap for gap, life in self._seconds.items()))

    @cached_property
    def is_open(self) -> bool:
        return any(life.is_open for life in self._lives)

    @property
    def may_move_twice(self) -> bool:
        return True

    def on(self, outer: Sequence[Axis]) -> Callable[[int], Chances]:
        surviving = self._surviving(outer)

        def chances(age: int) -> Chances:
            matrix = two_lives(*surviving(age))
            return Chances(matrix[..., :3], matrix[..., 3:])

        return chances

    def course(self, outer: Sequence[Axis], ages: Bands) -> Course:
        by_life = zip(*map(self._surviving(outer), ages.firsts.tolist()), strict=True)
        p, s = (np.stack(np.broadcast_arrays(*own), axis=-1)[..., None, None] for own in by_life)
        return TwoDeaths(p, s, self.table.fractions == "constant_force")

    def _surviving(self, outer: Sequence[Axis]) -> Callable[[int], tuple[Floats, Floats]]:
        gaps = supplied(self._gaps, outer, self.table.where.span)
        first, *others = (life.placing(outer) for life in self._lives)

        def surviving(age: int) -> tuple[Floats, Floats]:
            p, s = first(np.asarray(self._first.surviving(age)[0]), inner=0), np.zeros(())
            for (gap, life), place in zip(self._seconds.items(), others, strict=True):
                own = life.surviving(max(age + gap, life.table.population.ages.first))[0]
                s = np.where(gaps == gap, place(np.asarray(own), inner=0), s)
            return p, s

        return surviving

    def lump_sums(self, direct: Floats, outer: Sequence[Axis], ages: Bands, since: float) -> Floats:
        """Where both die in one year, each is as likely as the other to be the survivor."""
        found = direct.copy()
        found[..., 0, 3] = (direct[..., 0, 1:3] + direct[..., 1:3, 3]).mean(axis=-1)
        return found

    def warn_of_the_end(self, first_age: int) -> None:
        for life in self._lives:
            life.warn_of_the_end(first_age)

    def sources(self, cell: Cell) -> Iterator[Input]:
        yield from self._first.sources(cell)
        gap = int(self._gaps.at(cell))
        second = self._seconds[gap]
        own: dict[str, int | str] = {**cell, "age": int(cell["age"]) + gap}
        for seen, real in zip(second.outer, second.own_outer, strict=True):
            own[real.name] = real.label(max(seen.index(cell[seen.name]), 0))
        yield from second.sources(own)


def _age_gaps(table: PresentValue, engine: Engine) -> Labelled:
    if table.second_older_by is None:
        return Labelled((), np.zeros(()))
    gaps = engine.value(table.second_older_by, Need())
    span = table.where.of("second_older_by")
    fixed = {"age", "year", "born", "duration", PATH}.isdisjoint(gaps.names)
    if not fixed or (supplied(gaps, gaps.axes, span) % 1).any():
        message = "the gap in age must be a whole number of years that never changes"
        raise error("E662", message, span, "give a number, such as `-3`, or `cases` by sex")
    return gaps


def _ages_of_both(table: PresentValue, rows: Bands, gaps: Sequence[int]) -> list[int]:
    """The ages shown: by default, all at which the second life is within its population."""
    assert table.second_life is not None
    followed, stated = table.second_life.ages.extent, table.ages.points if table.ages else ()
    later = rows.firsts.tolist() if table.ages is None or table.ages.is_open else []
    ages = sorted({*stated, *(age for age in later if age > max(stated, default=-1))})
    inside = [x for x in ages if all(followed.first <= x + g <= followed.last for g in gaps)]
    if outside := [x for x in stated or ages[: not inside] if x not in inside]:
        message = (
            f"at age {outside[0]}, the second life is outside its population's ages {followed}"
        )
        fix = "show fewer ages, or widen that population's"
        raise error("E662", message, table.where.of("ages" if stated else "second_life"), fix)
    return inside


def _second_life(table: PresentValue, ages: Sequence[int], gap: int, engine: Engine) -> OneLife:
    """Its own life table, with the labels that the first life has in the same cells."""
    own_ages = tuple(age + gap for age in ages)
    changes: dict[str, object] = {"population": table.second_life}
    changes["ages"] = Ages(points=own_ages, last=own_ages[-1])
    if born := table.born:
        years = tuple(year - gap for year in born.points)
        changes["born"] = Years(points=years, last=years[-1])
    life = OneLife(table.but(**changes), engine)

    def as_for_the_first(axis: Axis) -> Axis:
        if isinstance(axis, Starts):
            return replace(axis, labels=tuple(map(str, ages)))
        if axis.name == "sex" and table.second_sex is None:
            message = "the second life's mortality varies by sex, and its sex is not given"
            fix = "add `second_sex = opposite`, or `second_sex = same`"
            raise error("E662", message, table.where.of("second_life"), fix)
        if axis.name == "sex" and table.second_sex == "opposite":
            other = {"male": "female", "female": "male"}
            return Labels("sex", tuple(other.get(str(sex), str(sex)) for sex in axis.labels))
        return time_axis(table)[0] if axis.name == "born" else axis

    life.outer = tuple(map(as_for_the_first, life.outer))
    return life
