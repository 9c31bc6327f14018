"""The working life table.

Sources: Denton, Feaver and Spencer, Cohort Working Life Tables for Older Canadians, for rates at
exact ages; Jagger and others, Health Expectancy Calculation by the Sullivan Method.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wltlang.methods import Floats, Ints
from wltlang.methods.life_table import (
    LifeTable,
    following,
    ratio,
    remaining,
    remaining_variance,
    together,
)
from wltlang.methods.recursion import Reward


class Expectancies(ABC):
    """The measures that follow from e, ewl and ewf, however those are found."""

    @property
    @abstractmethod
    def e(self) -> Floats: ...

    @property
    @abstractmethod
    def ewl(self) -> Floats: ...

    @property
    @abstractmethod
    def ewf(self) -> Floats: ...

    @property
    def enl(self) -> Floats:
        return self.e - self.ewl

    @property
    def enf(self) -> Floats:
        return self.e - self.ewf

    @property
    def ewl_share(self) -> Floats:
        return ratio(self.ewl, self.e)

    @property
    def enl_share(self) -> Floats:
        return ratio(self.enl, self.e)

    @property
    def enf_share(self) -> Floats:
        return ratio(self.enf, self.e)


@dataclass(frozen=True)
class WorkingLifeTable(Expectancies):
    life: LifeTable
    p: Floats
    F: Floats
    at_birthday: bool  # whether p is measured at exact ages, or over the intervals

    @classmethod
    def exact_age(cls, life: LifeTable, p: Floats) -> "WorkingLifeTable":
        f = p * life.l
        # With deaths spread evenly over a year, this is the paper's F = (f + f₊) / 2. In an open
        # group nobody reaches a next age, and it is p·L.
        F = life.a * f + (life.n - life.a) * following(f)
        return cls(life, np.broadcast_to(p, F.shape), F, at_birthday=True)

    @classmethod
    def sullivan(cls, life: LifeTable, p: Floats) -> "WorkingLifeTable":
        F = p * life.L
        return cls(life, np.broadcast_to(p, F.shape), F, at_birthday=False)

    @cached_property
    def f(self) -> Floats:
        return self.p * self.life.l

    @property
    def n(self) -> Floats:
        return self.life.l - self.f

    @property
    def r(self) -> Floats:
        r = 1 - self.life.q - ratio(following(self.f), self.f)
        if self.life.is_open:
            r[..., -1] = np.nan
        return r

    @cached_property
    def TF(self) -> Floats:
        return remaining(self.F)

    @property
    def e(self) -> Floats:
        return self.life.e

    @cached_property
    def ewl(self) -> Floats:
        return ratio(self.TF, self.life.l)

    @cached_property
    def ewf(self) -> Floats:
        return ratio(self.TF, self.f)

    def abridged(self, starts: Ints) -> "WorkingLifeTable":
        life = self.life.abridged(starts)
        if life is self.life:
            return self
        F, p = np.add.reduceat(self.F, starts, -1), self.p[..., starts]
        if not self.at_birthday:
            least, most = (f.reduceat(self.p, starts, -1) for f in (np.minimum, np.maximum))
            L = np.add.reduceat(self.life.L, starts, -1)
            p = np.where((least == most) | (L == 0), p, ratio(F, L))
        return WorkingLifeTable(life, p, F, self.at_birthday)

    def with_total(self, axis: int, male: float) -> "WorkingLifeTable":
        weights = self.life.l if self.at_birthday else self.life.L
        p = ratio(together(self.p * weights, axis, male), together(weights, axis, male))
        p = np.concatenate([self.p, np.nan_to_num(p)], axis)
        F = np.concatenate([self.F, together(self.F, axis, male)], axis)
        return WorkingLifeTable(self.life.with_total(axis, male), p, F, self.at_birthday)


def years_worked(lived: Reward, p: Floats, x: int, at_birthday: bool) -> Reward:
    """F / l in interval x, as the recursion takes it. `lived` is L / l."""
    after = min(x + 1, p.shape[-1] - 1)  # nobody reaches the end of the last interval
    at_end = p[..., after if at_birthday else x]
    return Reward(lived.at_start * p[..., x], lived.at_end * at_end)


def sampling_variance(L: Floats, p: Floats, sample_size: Floats, survey_group: Ints) -> Floats:
    """The variance of the person-years still to be worked, with mortality taken as known."""
    return remaining_variance(L * np.sqrt(p * (1 - p) / sample_size), survey_group)
