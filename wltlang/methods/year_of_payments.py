"""What one year of age pays, for each way in which it may end.

The rules are those of Dickson, Hardy and Waters, Actuarial Mathematics for Life Contingent Risks,
chapters 4 and 5. Someone who moves or leaves does so once, at a time T in the year. They are paid
as in the state left until T and as in the state reached after it, and a lump sum falls due at T.
With a `Course`, the mean allows for any number of moves.

Arrays end in three axes: the age, the state at the year's start, and the outcome. The outcomes are
the states, and then the ways out.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from wltlang.methods import Floats
from wltlang.methods.courses import Course, given_outcome, on_the_way, while_there

# When an outcome falls. `first_instant` is just after any payment at the start of the year.
Timing = Literal["course", "year_start", "first_instant", "year_end"]

_INSTANT = 1e-13
_TIMES = {"year_start": 0.0, "first_instant": _INSTANT, "year_end": 1 + _INSTANT}
_NODES = 12  # of Gauss-Legendre quadrature
_GENTLE = 10.0  # the force times the width up to which they are exact to rounding
_NUDGE = 1e-20  # an imaginary change of force, whose effect is the slope, with no cancellation


class Part(NamedTuple):
    """The terms on one side of the valuation's anniversary, where `duration` goes up."""

    force: Floats  # of interest
    payment: Floats  # a year, in the state left
    payment_after: Floats  # in the outcome
    lump_sum: Floats
    lump_sum_rise: Floats  # over the year, as for an annuity that is bought on leaving


@dataclass(frozen=True)
class Year:
    """Values are at `since`, which is 0 but in the year of a valuation between birthdays."""

    parts: Sequence[Part]  # two, where the anniversary is no birthday
    timings: Sequence[Timing]  # of each outcome
    paid: str
    per_year: int = 1
    fractions: str = "uniform"
    lump_sums: str | None = None
    anniversary: float = 0.0
    course: Course | None = None  # then lump sums are for single moves, not for outcomes

    @property
    def _edges(self) -> list[float]:
        return [0.0, self.anniversary, 1.0] if self.anniversary else [0.0, 1.0]

    @property
    def _since(self) -> Floats | float:
        return time_of_valuation(self.anniversary, self.parts[0].force.shape[-3])

    def discount(self, t: float) -> Floats:
        before, after = self.parts[0].force, self.parts[-1].force
        early = min(t, self.anniversary) - self._since
        return np.asarray(np.exp(-before * early - after * max(t - self.anniversary, 0.0)))

    def mean(self, leaving: Floats | float = 0.0) -> Floats:
        """The expected value. `leaving` is the force of the outcome, or 0 if T is uniform."""
        found = self._mean_of_one_move(leaving)
        if self.course is None:
            return found
        return given_outcome(self.course, self._since, self._along(self.course), found)

    def _along(self, course: Course) -> Floats:
        """The expected value jointly with each outcome."""
        since, fastest = self._since, course.fastest
        total: Floats = np.zeros(())
        for part, (start, end) in zip(self.parts, pairwise(self._edges), strict=True):
            if self.paid == "continuously":
                dates: Sequence[float] = ()
                payments = quadrature_over(start, end, fastest)
            else:
                dates = self._dates(start, end)
                payments = [(date, 1 / self.per_year) for date in dates]
            own: Floats = np.zeros(())
            for t, weight in payments if part.payment.any() else ():
                own = own + weight * self.discount(t) * while_there(course, since, t, part.payment)
            has_lump_sums = part.lump_sum.any() or part.lump_sum_rise.any()
            for period in pairwise(sorted({start, end, *dates})) if has_lump_sums else ():
                for t, weight in quadrature_over(*period, fastest):
                    due = self._due(t)
                    paid = on_the_way(course, since, t, part.lump_sum + due * part.lump_sum_rise)
                    own = own + weight * self.discount(due) * paid
            total = total + (start >= since) * own
        return total

    def _mean_of_one_move(self, leaving: Floats | float) -> Floats:
        in_course = sum(weight * self._value(t) for t, weight in self._times(leaving))
        found = np.asarray(in_course)
        for timing in sorted(set(self.timings) - {"course"}):
            is_then = np.array(self.timings) == timing
            found = np.where(is_then, self._value(_TIMES[timing], at_once=True), found)
        return found

    def variance(self, leaving: Floats | float = 0.0) -> Floats:
        """That which comes from not knowing T."""
        mean = self._mean_of_one_move(leaving)
        squares = sum(weight * (self._value(t) - mean) ** 2 for t, weight in self._times(leaving))
        return np.where(np.array(self.timings) == "course", squares, 0.0)

    def time_weighted(self, leaving: Floats | float = 0.0) -> Floats:
        """The mean with each payment weighted by its time, which is its slope in the force."""
        nudged = [part._replace(force=np.add(part.force, _NUDGE * 1j)) for part in self.parts]
        return np.asarray(-replace(self, parts=nudged).mean(leaving).imag / _NUDGE)

    def still_ahead(self, leaving: Floats | float = 0.0) -> Floats:
        """For each outcome, the chance that it falls after the anniversary."""
        f = self.anniversary
        later = (1 - f) * np.exp(-leaving * f) * _mean_decay(leaving * (1 - f))
        timings = np.array(self.timings)
        return np.where(timings == "course", later / _mean_decay(leaving), timings == "year_end")

    def _times(self, leaving: Floats | float) -> Iterator[tuple[float, Floats | float]]:
        """Values of T with their probabilities. Between two dates of payment one may be enough."""
        is_smooth = self.paid == "continuously" or self.lump_sums == "at_once"
        dates = [] if self.paid == "continuously" else self._dates(0.0, 1.0)
        since = self._since
        whole = (1 - since) * np.exp(-leaving * since) * _mean_decay(leaving * (1 - since))
        for start, end in pairwise(sorted({*self._edges, *dates})):
            width = end - start
            mass = (start >= since) * width * np.exp(-leaving * start) / whole
            if not is_smooth:
                yield start + width / 2, mass * _mean_decay(leaving * width)
                continue
            nodes = [(t, w * np.exp(-leaving * width * t)) for t, w in quadrature()]
            scale = mass * _mean_decay(leaving * width) / sum(w for _, w in nodes)
            for t, weight in nodes:
                yield start + width * t, weight * scale

    def _dates(self, start: float, end: float) -> Sequence[float]:
        """Those of the payments for a part of the year."""
        return self._every_date[self._place(start) : self._place(end)]

    def _place(self, t: float) -> int:
        """A payment in advance at t is the first of what follows, and one in arrears the last."""
        return (bisect_left if self.paid == "in_advance" else bisect_right)(self._every_date, t)

    @cached_property
    def _every_date(self) -> list[float]:
        """They count from the anniversary."""
        m = self.per_year
        return [round(self.anniversary + k / m, 12) for k in range(-m, m + 1)]

    @cached_property
    def _whole_annuities(self) -> list[Floats | float]:
        spans = zip(self.parts, pairwise(self._edges), strict=True)
        return [self._annuity(part, start, end, 1 + _INSTANT) for part, (start, end) in spans]

    def _value(self, t: float, at_once: bool = False) -> Floats:
        """Of all that the year pays to someone who moves or leaves at t."""
        total: Floats | float = 0.0
        spans = zip(self.parts, pairwise(self._edges), self._whole_annuities, strict=True)
        for part, (start, end), whole in spans:
            until = self._annuity(part, start, end, t)
            paid = part.payment * until + part.payment_after * (whole - until)
            total = total + (start >= self._since) * paid
        part = self.parts[-1] if t >= self.anniversary else self.parts[0]
        due = min(t, 1.0) if at_once else self._due(t)
        return np.asarray(total + (part.lump_sum + due * part.lump_sum_rise) * self.discount(due))

    def _due(self, t: float) -> float:
        """When the lump sum for a move at t is paid."""
        rule = self.lump_sums or ("at_once" if self.paid == "continuously" else "period_end")
        if rule == "at_once":
            return t
        m = self.per_year if rule == "period_end" else 1
        end = self.anniversary + math.ceil((t - self.anniversary) * m) / m
        return end - 0.5 if rule == "mid_year" else end

    def _annuity(self, part: Part, start: float, end: float, t: float) -> Floats | float:
        """The value of 1 a year, over a part of the year, as far as it is paid before t."""
        if self.fractions == "woolhouse":
            return self._at_the_ends(start, end, t)
        if self.paid == "continuously":
            first, step, length = start, 0.0, min(max(t - start, 0.0), end - start)
        elif dates := [date for date in self._dates(start, end) if date < t]:
            first, step, length = dates[0], 1 / self.per_year, len(dates) / self.per_year
        else:
            return 0.0
        level = length * _mean_decay(part.force * length) / _mean_decay(part.force * step)
        return self.discount(first) * level

    def _at_the_ends(self, start: float, end: float, t: float) -> Floats | float:
        """Woolhouse's two terms: a payment is shared between the year's ends, by its nearness."""
        if self.paid == "continuously":
            amount, middle = end - start, (start + end) / 2
        elif dates := self._dates(start, end):
            amount, middle = len(dates) / self.per_year, sum(dates) / len(dates)
        else:
            return 0.0
        late = (middle - self._since) / (1 - self._since)
        return amount * ((t > 0) * (1 - late) + (t > 1) * late * self.discount(1.0))


def time_of_valuation(anniversary: float, ages: int) -> Floats | float:
    """Within each year of age. It is 0 in all but the first."""
    if not anniversary:
        return 0.0
    return np.where(np.arange(ages) == 0, anniversary, 0.0)[:, None, None]


def _mean_decay(z: Floats | float) -> Floats:
    """The mean of exp(-z t) for t from 0 to 1."""
    is_small = np.abs(z) < 1e-3  # the closed form would lose the digits of its slope
    safe = np.where(is_small, 1.0, z)
    series = 1 - z / 2 * (1 - z / 3 * (1 - z / 4 * (1 - z / 5 * (1 - z / 6))))
    return np.asarray(np.where(is_small, series, -np.expm1(-safe) / safe))


def quadrature_over(start: float, end: float, force: float) -> list[tuple[float, float]]:
    """At a high force all the change is near the two ends, so the pieces halve towards them."""
    width = end - start
    halvings = math.ceil(math.log2(max(force * width / _GENTLE, 1.0)))
    near = [width / 2**k for k in range(1, halvings + 1)]
    edges = sorted({start, end, *(start + x for x in near), *(end - x for x in near[1:])})
    return [(a + (b - a) * t, (b - a) * w) for a, b in pairwise(edges) for t, w in quadrature()]


@cache
def quadrature() -> list[tuple[float, float]]:
    """Times in a year, with their weights."""
    from numpy.polynomial.legendre import leggauss

    points, weights = leggauss(_NODES)
    return [(float(t + 1) / 2, float(w) / 2) for t, w in zip(points, weights, strict=True)]
