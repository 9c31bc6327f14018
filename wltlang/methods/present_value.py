"""Present values, their variance and their cash flows, by the one recursion.

`year_of_payments.py` gives what each year pays. The variance is Hattendorff's: that of the year's
outcome, plus the discounted variance of the years after it.

Arrays for one age end in the state, and then in the outcome. Results end in the state and the age.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wltlang.methods import Floats, recursion
from wltlang.methods.courses import Course, given_outcome, on_the_way
from wltlang.methods.life_table import ratio
from wltlang.methods.recursion import Reward, Step
from wltlang.methods.year_of_payments import Year, quadrature_over

_ROUNDING = 1e-12  # of the sums that cancel


class Chances(NamedTuple):
    P: Floats  # of being in each state a year later
    exits: Floats | None = None  # None where there is one state, and the rest take the first exit

    def of_outcomes(self, count: int) -> Floats:
        exits = self.exits
        if exits is None:
            exits = (1 - self.P) * (np.arange(count - 1) == 0)
        return side_by_side(self.P, exits)


def side_by_side(*blocks: Floats) -> Floats:
    shape = np.broadcast_shapes(*(block.shape[:-1] for block in blocks))
    return np.concatenate([np.broadcast_to(b, (*shape, b.shape[-1])) for b in blocks], axis=-1)


class Flows(NamedTuple):
    """For someone in each state at the start, in each year of age."""

    alive: Floats
    discount: Floats  # to the year's start
    value: Floats


@dataclass(frozen=True)
class Valuation:
    """Ages count from the first valued. If `is_open`, the last of them repeats without end."""

    chances: Callable[[int], Chances]
    year: Year
    ages: int
    states: int
    is_open: bool
    first_course: Course | None = None  # of the first year, for a valuation between birthdays

    def value(self, shown: Sequence[int]) -> Floats:
        return self._backward(self._reward, shown)

    def sd(self, shown: Sequence[int]) -> Floats:
        within = self.year.variance(self._leaving)

        def reward(x: int, chances: Chances) -> Reward:
            later = self._v(x)[..., None] * self._next_value(x)[..., None, :]
            nothing = np.zeros(len(self.year.timings) - self.states)
            surprise = _at(self._mean, x) + side_by_side(later, nothing)
            surprise = surprise - self._every_value[..., x, None]
            return Reward(self._expected(chances, surprise**2 + _at(within, x)))

        return np.asarray(np.sqrt(np.maximum(self._backward(reward, shown, power=2), 0.0)))

    def time_weighted(self, shown: Sequence[int]) -> Floats:
        """The value with each payment weighted by the years until it is made."""
        weighted = self.year.time_weighted(self._leaving)

        def reward(x: int, chances: Chances) -> Reward:
            length = 1 - self.year.anniversary * (x == 0)
            return Reward(self._expected(chances, _at(weighted, x)), length * self._next_value(x))

        return self._backward(reward, shown)

    def flows(self, has_started: Floats) -> Flows:
        """`has_started` ends in the age. Until then a person waits, and is paid nothing."""
        every, itself = range(self.ages), np.eye(self.states)
        chances = [self._chances(x) for x in every]

        def P(x: int) -> Floats:
            return np.where(has_started[..., x, None, None], chances[x].P, itself)[..., None, :, :]

        def v(x: int) -> Floats:
            return np.where(has_started[..., x, None], self._v(x), 1.0)

        there = recursion.forward(P, itself, every, states=True)
        discount = recursion.forward(v, 1.0, every)
        yearly = [self._expected(chances[x], _at(self._mean, x)) for x in every]
        if self.is_open:
            yearly[-1] = _for_ever(chances[-1].P, self._v(self.ages - 1), yearly[-1])
        paid = np.stack(np.broadcast_arrays(*yearly), axis=-1)[..., None, :, :]
        return Flows(there.sum(axis=-2), discount, discount * (there * paid).sum(axis=-2))

    def _backward(
        self, reward: Callable[[int, Chances], Reward], shown: Sequence[int], power: int = 1
    ) -> Floats:
        discounts = self._discounts[..., 0] ** power

        def step(x: int) -> Step:
            chances = self._chances(x)
            P, own, v = chances.P, reward(x, chances), discounts[..., x, :]
            if self.is_open and x == self.ages - 1:
                later = (P * np.atleast_1d(own.at_end)[..., None, :]).sum(axis=-1)
                own = Reward(_for_ever(P, v, own.at_start + v * later))
            # One state is a number, which the recursion multiplies in place.
            return Step(P if self.states > 1 else P[..., 0], [own], v)

        return recursion.backward(step, self.ages, shown, states=self.states > 1)[0]

    def _reward(self, x: int, chances: Chances) -> Reward:
        if chances.exits is not None:
            return Reward(self._expected(chances, _at(self._mean, x)))
        # As for years lived, everyone gets what the dying do. This makes no pass over the paths.
        return Reward(self._mean[..., x, :, 1], self._for_surviving[..., x, :])

    @cached_property
    def _for_surviving(self) -> Floats:
        """What the living get beyond the dying, as a sum at the year's end."""
        return np.asarray((self._mean[..., 0] - self._mean[..., 1]) / self._discounts[..., 0])

    def _expected(self, chances: Chances, amounts: Floats) -> Floats:
        return np.asarray((chances.of_outcomes(len(self.year.timings)) * amounts).sum(axis=-1))

    def _chances(self, x: int) -> Chances:
        return self.rest_of_the_year if x == 0 and self.year.anniversary else self.chances(x)

    @cached_property
    def rest_of_the_year(self) -> Chances:
        """For someone who is there between birthdays. It is NaN if nobody is."""
        n, count = self.states, len(self.year.timings)
        whole = self.chances(0).of_outcomes(count)
        leaving = self._leaving if isinstance(self._leaving, float) else _at(self._leaving, 0)
        left = whole * np.where(np.eye(n, count), 1.0, self.year.still_ahead(leaving))
        # Moves are among those who stay, so not having moved says nothing about leaving.
        stay = whole[..., :n].sum(axis=-1, keepdims=True)
        exits = ratio(left[..., n:], stay + left[..., n:].sum(axis=-1, keepdims=True))
        moves = np.nan_to_num(ratio(left[..., :n], left[..., :n].sum(axis=-1, keepdims=True)))
        found = side_by_side(moves * np.maximum(1 - exits.sum(axis=-1, keepdims=True), 0.0), exits)
        if self.first_course is not None:
            own = _at(self.first_course.between(self.year.anniversary, 1.0), 0)
            others = np.where((own > 0) | (np.arange(count) < n), 0.0, found)
            found = others + own * (1 - others.sum(axis=-1, keepdims=True))
        return Chances(found[..., :n], found[..., n:])

    @cached_property
    def _leaving(self) -> Floats | float:
        """The force that leads to each outcome in the course of the year. 0 spreads it evenly."""
        if self.year.fractions != "constant_force":
            return 0.0
        n, timings, forces = self.states, np.array(self.year.timings), []
        for x in range(self.ages):
            chances = self.chances(x).of_outcomes(len(timings))
            stay = chances[..., :n].sum(axis=-1)
            last = stay + chances[..., timings == "year_end"].sum(axis=-1)
            force = _force(1 - chances[..., timings == "year_start"].sum(axis=-1), last)[..., None]
            if n > 1:
                of_moving = _force(stay, np.diagonal(chances, axis1=-2, axis2=-1))[..., None]
                force = np.where(np.arange(len(timings)) < n, of_moving, force)
            forces.append(force)
        return np.stack(np.broadcast_arrays(*forces), axis=-3)

    @cached_property
    def _mean(self) -> Floats:
        return self.year.mean(self._leaving)

    @cached_property
    def _discounts(self) -> Floats:
        return self.year.discount(1.0)

    def _v(self, x: int) -> Floats:
        return _at(self._discounts, x)[..., 0]

    @cached_property
    def _every_value(self) -> Floats:
        return self.value(range(self.ages))

    def _next_value(self, x: int) -> Floats:
        is_over = x == self.ages - 1 and not self.is_open
        return self._every_value[..., min(x + 1, self.ages - 1)] * (not is_over)


def _at(by_age: Floats, x: int) -> Floats:
    return by_age[..., x, :, :]


def _force(first: Floats, last: Floats) -> Floats:
    """Where all leave there is no force, and they go evenly, as at a life table's last age."""
    return np.asarray(-np.log(np.where(last > 0, ratio(last, first), 1.0)))


def _for_ever(P: Floats, v: Floats, yearly: Floats) -> Floats:
    """The V for which V = yearly + v P V. It is NaN where the sum has no end."""
    step = v[..., None] * P
    if P.shape[-1] == 1:
        return np.where(yearly == 0, 0.0, ratio(yearly, 1 - step[..., 0]))
    ends = np.abs(np.linalg.eigvals(step)).max(axis=-1)[..., None] < 1
    left = np.eye(P.shape[-1]) - np.where(ends[..., None], step, 0.0)
    found = (np.linalg.inv(left) * yearly[..., None, :]).sum(axis=-1)
    return np.where(ends | (found == 0), found, np.nan)


def lump_sums_on_the_way(course: Course, since: Floats | float, direct: Floats) -> Floats:
    """The lump sums expected in the rest of a year, given its first state and its outcome.

    Every move counts: the integral of P(since, t) (forces × direct) P(t, 1), over P(since, 1).
    """
    total: Floats = np.zeros(())
    for start, end in pairwise(sorted({0.0, float(np.max(since)), 1.0})):
        for t, weight in quadrature_over(start, end, course.fastest):
            total = total + (start >= since) * weight * on_the_way(course, since, t, direct)
    return given_outcome(course, since, total, direct)


def without_rounding(net: Floats, gross: Floats) -> Floats:
    """Where money in and money out cancel, what is left is rounding and is taken as 0."""
    return np.where(np.abs(net) <= _ROUNDING * gross, 0.0, net)


def forward_rates(spot: Floats) -> Floats:
    """The rate for each year, from the spot rates for terms of 1, 2, … years on the last axis."""
    growth = np.log1p(spot) * np.arange(1, spot.shape[-1] + 1)
    return np.asarray(np.expm1(np.diff(growth, axis=-1, prepend=0.0)))


def yearly_deaths(q: Floats, a: Floats | float, n: int) -> Floats:
    """The probability of death in each year of a group, as a new last axis.

    Deaths change by one factor from each year to the next: that which keeps the group's q and a.
    """
    years = np.arange(n) + 0.5
    mean = np.clip(a, 0.5 + 1e-9, n - 0.5 - 1e-9)[..., None]
    slope = np.zeros(np.shape(mean))
    for _ in range(30):  # Newton's method, which from 0 never overshoots
        shares = np.exp(slope * (years - n / 2))
        shares /= shares.sum(axis=-1, keepdims=True)
        found = (shares * years).sum(axis=-1, keepdims=True)
        if np.abs(found - mean).max() < 1e-14 * n:
            break
        slope += (mean - found) / (shares * (years - found) ** 2).sum(axis=-1, keepdims=True)
    deaths = q[..., None] * shares
    alive = 1 - q[..., None] + np.cumsum(deaths[..., ::-1], axis=-1)[..., ::-1]
    return np.asarray(deaths / alive)
