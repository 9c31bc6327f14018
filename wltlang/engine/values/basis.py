"""A table of present values, made ready for the recursion."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from wltlang import limits
from wltlang.arrays import (
    Axis,
    Bands,
    Floats,
    Labelled,
    Labels,
    cell_at,
    describe_cell,
    joined,
    shape_of,
)
from wltlang.bands import Band, singles
from wltlang.diagnostics import error
from wltlang.engine.dates import latest
from wltlang.engine.evaluator import Engine
from wltlang.engine.starts import START, Starts, starts_in
from wltlang.engine.tables.rows import need_of, outer_axes, refuse_clash, time_axis
from wltlang.engine.values.lives import Competing, Lives, OneLife
from wltlang.engine.values.terms import CAUSE, FROM, Terms, is_paying
from wltlang.methods.courses import Course
from wltlang.methods.present_value import Valuation
from wltlang.methods.year_of_payments import Part, Timing, Year
from wltlang.model.tables.present_value import PresentValue, leaves_only_by_death

TOTAL = "total"
_OWN = (START, "year", "born")  # the axes that the table itself settles


def _lives_of(table: PresentValue, engine: Engine) -> Lives:
    if table.second_life or table.population.transitions:
        from wltlang.engine.values.states import Moving, TwoLives

        return (TwoLives if table.second_life else Moving)(table, engine)
    return (OneLife if leaves_only_by_death(table.population) else Competing)(table, engine)


class Basis:
    """`outer` always has the starts, which are a single one where all the rows share a life."""

    def __init__(self, stated: PresentValue, engine: Engine) -> None:
        self.table, self.engine = stated.at_whole_ages(), engine
        self.anniversary = round((stated.exact_age or 0.0) % 1, 12)
        self.lives = lives = _lives_of(self.table, engine)
        self.rows = _rows(self.table, lives)
        first = self.rows.label(0)
        last = max(lives.oldest, limits.OLDEST_AGE) if lives.is_open else lives.oldest
        self.ages = Bands("age", singles(first, last))
        self.terms = Terms(self.table, lives, engine, need_of(self.table, Band(first, last)))
        self.outer = self._outer_axes()
        self._refuse_clashes()
        self.starts = next(axis for axis in self.outer if isinstance(axis, Starts))
        # A younger second life may outlast the oldest age, and is paid on as at that age.
        oldest = Bands("age", singles(first, min(last, limits.OLDEST_AGE)))
        parts = self.terms.parts(self.outer, oldest, self.anniversary)
        self.parts = _at_ages(parts, np.minimum(np.arange(len(self.ages)), len(oldest) - 1))
        self._chances = lives.on(self.outer)
        if engine.is_traced and is_paying(self.parts[-1])[..., -1].any():
            lives.warn_of_the_end(first)
        if engine.is_traced:
            self._check_the_first_year()

    def _refuse_clashes(self) -> None:
        table, states = self.table, self.lives.states
        names = {axis.name for axis in self.outer}
        if table.second_life and states and states.name in names:
            message = "two lives are independent, so their mortality cannot vary by state"
            fix = "state the couple's deaths as a `transition` between its states"
            raise error("E662", message, table.where.of("second_life"), fix)
        refuse_clash(self.outer, [FROM] if states else [])
        if "on_exit" in self.terms.values and CAUSE in self.terms.values["on_exit"].names:
            refuse_clash(self.outer, [CAUSE])
        if states and TOTAL in states.labels:
            message = f"a state is called `{TOTAL}`, which is this table's name for all of them"
            fix = "leave its rows out if they sum the others, or else rename it"
            raise error("E749", message, table.population.where.of("transitions"), fix)

    def _check_the_first_year(self) -> None:
        table, lives, first = self.table, self.lives, self.ages.label(0)
        is_yearly = table.per_year == 1 and table.paid != "continuously"
        is_by_state = any(np.ptp(part.payment, axis=-2).any() for part in self.parts)
        if is_by_state and not is_yearly and not lives.follows_every_move:
            lives.warn_of_quick_moves(first)
        if self.anniversary and np.isnan(self.valuation(self.parts, 1).rest_of_the_year.P).any():
            message = f"nobody is left at age {first + self.anniversary:g}: all leave at {first}"
            fix = "choose an earlier age, or let them leave later"
            raise error("E661", message, table.where.of("exact_age"), fix)

    def _outer_axes(self) -> tuple[Axis, ...]:
        table, lives = self.table, self.lives
        own = Labelled(tuple(a for a in lives.outer if a.name not in _OWN), np.zeros(()))
        axes = outer_axes(table, [own, *self.terms.inputs()])
        found = [starts for one in (axes, lives.outer) if (starts := starts_in(one))]
        clocks = frozenset().union(*(starts.clocks for starts in found))
        ages = self.rows.firsts.tolist()
        if table.duration_from == "first_age":
            ages = [table.population.ages.first]
        starts = Starts.at(ages if clocks else ages[:1], clocks)
        others = [self._as_counted(a) for a in axes if a.name not in _OWN]
        return (*joined(others, [starts]), *time_axis(table))

    def _as_counted(self, axis: Axis) -> Axis:
        """Of an axis that advances, only the labels that the population's count has are valued."""
        population = self.table.population
        if population.count is None or axis.name not in population.advances:
            return axis
        counted = latest(self.engine.value(population.count)).axis(axis.name) or axis
        return axis.take(i for i in range(len(axis)) if counted.index(axis.label(i)) >= 0)

    def valuation(self, parts: Sequence[Part], ages: int | None = None) -> Valuation:
        table, lives, first = self.table, self.lives, self.ages.label(0)
        states, ages = len(self.terms.states), ages or len(self.ages)
        of_states: list[Timing] = ["course"] * states
        year = Year(
            parts if ages == len(self.ages) else _at_ages(parts, np.arange(ages)),
            [*of_states, *lives.timings],
            table.paid,
            table.per_year,
            table.fractions,
            table.lump_sums,
            self.anniversary,
            self._course(ages) if lives.follows_every_move else None,
        )
        return Valuation(
            lambda x: self._chances(first + x),
            year,
            ages,
            states,
            lives.is_open,
            self._course(1) if self.anniversary else None,
        )

    def _course(self, ages: int) -> Course | None:
        return self.lives.course(self.outer, self.ages.take(range(ages)))

    @cached_property
    def until_level(self) -> Valuation:
        return self.valuation(self.parts, self._changing_ages)

    @cached_property
    def gross(self) -> Valuation | None:
        """With every amount positive, if money both comes in and goes out."""
        return self.valuation(unsigned(self.parts), self._changing_ages) if self.is_net else None

    @cached_property
    def is_net(self) -> bool:
        return has_both_signs(self.parts)

    @cached_property
    def _changing_ages(self) -> int:
        """An open group is followed only until nothing changes any more."""
        if not self.lives.is_open:
            return len(self.ages)
        last = max(self.lives.oldest, self.rows.label(len(self.rows) - 1) + 1) - self.ages.label(0)
        for array in (array for part in self.parts for array in part):
            changes = np.diff(np.moveaxis(array, -3, 0), axis=0) != 0
            later = np.flatnonzero(changes.any(axis=tuple(range(1, changes.ndim)))) + 1
            last = max([last, *later.tolist()])
        return min(last + 1, len(self.ages))

    def reserve(self, arrays: float) -> None:
        """For so many working arrays with a cell for each state and age."""
        cells = math.prod(shape_of((*self.outer, self.terms.states, self.ages)))
        self.engine.reserve(int(arrays * cells))

    @cached_property
    def mix(self) -> Floats | None:
        """The shares in each state, at the age of each row."""
        mix = self.lives.mix(self.outer, (self.rows.firsts + self.anniversary).tolist())
        return None if mix is None else self.by_row(mix)

    def with_total(self, by_state: Floats) -> Floats:
        """With one more state: the mean for the population's own mix, if it has one."""
        if self.mix is None:
            return by_state
        total = (self.mix * by_state).sum(axis=-2, keepdims=True)
        by_state = np.broadcast_to(by_state, (*total.shape[:-2], *by_state.shape[-2:]))
        return np.concatenate([by_state, total], axis=-2)

    def by_row(self, found: Floats) -> Floats:
        """From the outer axes, the state and the row: each row's own life, without that axis."""
        found = found[(None,) * (len(self.outer) + 2 - found.ndim)]
        lives = np.moveaxis(found, self.outer.index(self.starts), -2)
        if lives.shape[-2] == 1:
            return lives[..., 0, :]
        return np.diagonal(lives, axis1=-2, axis2=-1)

    @cached_property
    def axes(self) -> tuple[Axis, ...]:
        """Those of the table. Its arrays have a state even where it has no `from`."""
        outer = [axis for axis in self.outer if axis.name != START]
        if self.lives.states is None:
            return (*outer, self.rows)
        labels = self.lives.states.labels + (TOTAL,) * (self.mix is not None)
        return (*outer, Labels(FROM, labels), self.rows)

    def refuse_endless(self, value: Floats) -> None:
        """`value` is by state and row."""
        if self.engine.is_traced and (is_endless := ~np.isfinite(value).all(axis=-2)).any():
            axes = [axis for axis in self.axes if axis.name != FROM]
            cell = describe_cell(cell_at(axes, np.asarray(is_endless)))
            message = (
                f"the value has no end for {cell}: the oldest leave too slowly for this interest"
            )
            fix = "end the population's `ages` at a last age, or end the payments"
            raise error("E665", message, self.table.where.of("interest"), fix)


def _rows(table: PresentValue, lives: Lives) -> Bands:
    """The population's own rows, or any single ages."""
    rows = lives.grid.rows
    if table.ages is None:
        return rows
    named = Bands("age", tuple(Band(age, age) for age in table.ages.points))
    if not table.ages.is_open:
        return named
    later = tuple(band for band in rows.labels if band.first >= table.ages.points[-1])
    earlier = tuple(band for band in named.labels if not later or band.first < later[0].first)
    return replace(named, labels=earlier + later)


def has_both_signs(parts: Sequence[Part]) -> bool:
    amounts = [
        amount
        for part in parts
        for amount in (part.payment, part.lump_sum, part.lump_sum + part.lump_sum_rise)
    ]
    return any((one < 0).any() for one in amounts) and any((one > 0).any() for one in amounts)


def unsigned(parts: Sequence[Part]) -> list[Part]:
    return [
        Part(force, abs(before), abs(after), abs(sums), abs(sums + rise) - abs(sums))
        for force, before, after, sums, rise in parts
    ]


def _at_ages(parts: Sequence[Part], ages: np.ndarray) -> list[Part]:
    return [Part(*(array[..., ages, :, :] for array in part)) for part in parts]
