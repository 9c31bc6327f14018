"""The cohort-component method, as in Preston, Heuveline and Guillot (2001), chapter 6.

Arrays end in sex (male, female) and age. A step is n years, the width of the age groups.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wltlang.methods import Floats, Ints
from wltlang.methods.life_table import LifeTable, ratio

_ROUNDING = 1e-9


class Ratios(NamedTuple):
    """The shares that live to the end of a step."""

    born: Floats  # of those born during it, with an age axis of length 1
    living: Floats  # of each age group at its start


def survival_ratios(life: LifeTable, starts: Ints, n: int) -> Ratios:
    """From a life table of radix 1, whose intervals `starts` begin the age groups."""
    L = life.L if len(starts) == len(life.n) else np.add.reduceat(life.L, starts, axis=-1)
    S = np.zeros_like(L)
    np.divide(L[..., 1:], L[..., :-1], out=S[..., :-1], where=L[..., :-1] > 0)
    if life.is_open:  # the last two groups become one, and so share T(x + n) / T(x)
        S[..., -2:] = np.nan_to_num(ratio(L[..., -1:], L[..., -2:-1] + L[..., -1:]))
    return Ratios(L[..., :1] / n, S)


def even_ratios(m: Floats, factor: Floats, out: Floats) -> None:
    """L(x + 1) / L(x) for single years with a = 1/2 and rates `m * factor`, for all x but the last.

    L(x) is l(x) / (1 + m / 2), so that the ratio is (2 - m(x)) / (2 + m(x + 1)).
    """
    two = 2 / factor
    np.subtract(two, m[..., :-1], out=out)
    out /= np.add(two, m[..., 1:], out=np.empty_like(out))


def life_expectancy(ratios: Ratios, n: int, is_open: bool) -> Floats:
    """At birth, with an age axis of length 1."""
    S = ratios.living
    L = np.cumprod(S[..., :-1], axis=-1)
    if is_open:
        L[..., -1] /= 1 - S[..., -1]
    return np.asarray(n * ratios.born * (1 + L.sum(axis=-1, keepdims=True)))


class Flow(NamedTuple):
    """Migration at one moment: `figures` are people who join, or else a factor on those there."""

    name: str
    figures: Floats
    is_factor: bool


@dataclass(frozen=True)
class Rates:
    """All that acts in one step."""

    n: int
    survival: Ratios
    fertile: slice  # the ages of mothers
    fertility: Floats  # a year, at those ages
    boys_per_girl: Floats
    early: Sequence[Flow] = ()  # at the start of the step
    late: Sequence[Flow] = ()  # at its end
    late_mothers: Sequence[Flow] = ()  # those of `late` whose women count as mothers
    early_mothers: bool = True  # whether the women of `early` do
    move: Callable[[Floats], Floats] | None = None  # survivors, by their age at the start
    label_newborns: Callable[[Floats], Floats] | None = None
    move_newborns: Callable[[Floats], Floats] | None = None


class Overdrawn(Exception):
    """More people leave than there are."""

    def __init__(self, left: Floats, flows: Sequence[Flow]) -> None:
        self.left, self.flows = left, flows


def migrated(count: Floats, flows: Sequence[Flow], ledger: dict[str, Floats] | None) -> Floats:
    """Changes `count` in place. The ledger gets the people whom each flow adds."""
    for name, figures, is_factor in flows:
        if ledger is not None:
            ledger[name] = count * (figures - 1) if is_factor else figures
        (np.multiply if is_factor else np.add)(count, figures, out=count)
    return count


def _checked(count: Floats, flows: Sequence[Flow]) -> Floats:
    if flows and (least := count.min()) < 0:
        if least < -_ROUNDING:
            raise Overdrawn(count, flows)
        np.maximum(count, 0, out=count)
    return count


def aged(cohorts: Floats, newborn: Floats | float = 0.0) -> Floats:
    """By the age reached at the end of a step, from the age at its start."""
    result = np.empty_like(cohorts)
    result[..., :1], result[..., 1:] = newborn, cohorts[..., :-1]
    result[..., -1] += cohorts[..., -1]
    return result


class Step:
    """One step from `start` to `end`. Its flows are by the age reached at the end.

    So for each cell, `end` is `aged(start)` + `births` - `deaths` + `migration`.
    """

    def __init__(self, start: Floats, rates: Rates, with_ledger: bool) -> None:
        self.start, self.rates = start, rates
        self._early: dict[str, Floats] = {}
        self._late: dict[str, Floats] = {}
        self._moved: Floats | None = None
        self.exposed = start
        if rates.early:
            people = migrated(start.copy("K"), rates.early, self._early if with_ledger else None)
            self.exposed = _checked(people, rates.early)

        # One more row than there are ages, for the survivors of the last group.
        cohorts = np.empty_like(start, shape=(*start.shape[:-1], start.shape[-1] + 1))
        survivors, end = cohorts[..., 1:], cohorts[..., :-1]
        np.multiply(self.exposed, rates.survival.living, out=survivors)
        if rates.move:
            arrived = rates.move(survivors)
            self._moved = aged(arrived - survivors)
            survivors[...] = arrived
        end[..., 0] = 0
        end[..., -1] += cohorts[..., -1]

        self.women = self._mean_women(end)
        by_mother = np.einsum("...x,...x->...", self.women, rates.fertility)[..., None] * rates.n
        girls = by_mother / (1 + rates.boys_per_girl)
        self.born = np.concatenate([by_mother - girls, girls], axis=-2)
        if rates.label_newborns:
            self.born = rates.label_newborns(self.born)
        infants = end[..., :1] = self.born * rates.survival.born
        if rates.move_newborns and self._moved is not None:
            end[..., :1] = rates.move_newborns(infants)
            self._moved[..., :1] = end[..., :1] - infants
        migrated(end, rates.late, self._late if with_ledger else None)
        self.end = _checked(end, rates.late)

    def _mean_women(self, survivors: Floats) -> Floats:
        rates = self.rates
        cells = (..., slice(-1, None), rates.fertile)
        first, last = (self.exposed if rates.early_mothers else self.start)[cells], survivors[cells]
        if rates.late_mothers:
            flows = [flow._replace(figures=flow.figures[cells]) for flow in rates.late_mothers]
            last = migrated(last.copy("K"), flows, None)
        mean: Floats = first + last
        mean *= 0.5
        return mean

    @cached_property
    def births(self) -> Floats:
        births = np.zeros_like(self.start)
        births[..., :1] = self.born
        return births

    @cached_property
    def births_by_mother(self) -> Floats:
        births = np.zeros_like(self.start)
        births[..., -1:, self.rates.fertile] = self.rates.n * self.rates.fertility * self.women
        return births

    @cached_property
    def deaths(self) -> Floats:
        born, living = self.rates.survival
        return aged(self.exposed * (1 - living), self.born * (1 - born))

    @cached_property
    def moves(self) -> Floats:
        return np.zeros_like(self.start) if self._moved is None else self._moved

    def migrants(self, names: Sequence[str]) -> Floats:
        """The people whom these flows add. It needs the ledger."""
        total = np.zeros_like(self.start)
        for name in names:
            if name in self._early:
                total += aged(np.broadcast_to(self._early[name], total.shape))
            if name in self._late:
                total += self._late[name]
        return total


def median_age(count: Floats, starts: Floats, n: int, is_open: bool) -> Floats:
    """With people spread evenly in each group. NaN if it is in an open group, or nobody is."""
    below = np.cumsum(count, axis=-1)
    half = below[..., -1:] / 2
    k = (below < half).sum(axis=-1, keepdims=True)
    inside = np.take_along_axis(count, k, -1)
    age = starts[k] + n * ratio(half - np.take_along_axis(below, k, -1) + inside, inside)
    return np.where(is_open & (k == len(starts) - 1), np.nan, age)[..., 0]


def split_of_change(
    before: tuple[Floats, Floats], after: tuple[Floats, Floats]
) -> tuple[Floats, Floats, Floats]:
    """The change in count × participation that is due to size, age structure and participation.

    Each argument is a count and its participation. The parts are Das Gupta's (1993) for a product
    of three factors: the mean over all orders of changing them, which leaves no residual.
    """
    (count0, p0), (count1, p1) = before, after
    N0, N1 = (count.sum(axis=-1, keepdims=True) for count in (count0, count1))
    s0, s1 = ratio(count0, N0), ratio(count1, N1)
    # An empty population has no structure of its own, so all its change is one of size.
    s0, s1 = np.nan_to_num(np.where(N0 > 0, s0, s1)), np.nan_to_num(np.where(N1 > 0, s1, s0))

    def weight(a0: Floats, a1: Floats, b0: Floats, b1: Floats) -> Floats:
        return (a0 * b0 + a1 * b1) / 3 + (a0 * b1 + a1 * b0) / 6

    return (
        (N1 - N0) * weight(s0, s1, p0, p1),
        (s1 - s0) * weight(N0, N1, p0, p1),
        (p1 - p0) * weight(N0, N1, s0, s1),
    )
