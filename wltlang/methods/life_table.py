"""The life table, as in Preston, Heuveline and Guillot (2001), chapter 3.

In the last interval q is 1. If it is an open group, its a is the life expectancy there, 1 / m.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wltlang.methods import Floats, Ints


def ratio(top: Floats, bottom: Floats) -> Floats:
    """NaN where the bottom is zero: the measure has no meaning there."""
    if bottom.size and bottom.min() > 0:
        return np.asarray(top / bottom)
    out = np.full(np.broadcast_shapes(top.shape, bottom.shape), np.nan)
    return np.asarray(np.divide(top, bottom, out=out, where=bottom > 0))


def remaining(column: Floats) -> Floats:
    """The sum from each age to the end."""
    return np.cumsum(column[..., ::-1], axis=-1)[..., ::-1]


def following(column: Floats) -> Floats:
    """The value at the next age; zero after the last."""
    return np.concatenate([column[..., 1:], np.zeros_like(column[..., :1])], axis=-1)


def remaining_variance(error: Floats, group: Ints) -> Floats:
    """Of a sum from each age to the end, given the standard error that each age brings to it.

    The ages of one group share one estimate, so their errors add before squaring.
    """
    variance = np.empty(error.shape)
    later = within = np.zeros(error.shape[:-1])
    for x in reversed(range(error.shape[-1])):
        within = within + error[..., x]
        variance[..., x] = later + within**2
        if x and group[x - 1] != group[x]:
            later, within = variance[..., x], np.zeros_like(within)
    return variance


@dataclass(frozen=True)
class LifeTable:
    n: Floats  # the widths of the intervals; that of an open group is not used
    q: Floats
    a: Floats
    l: Floats
    is_open: bool

    @classmethod
    def of(cls, n: Floats, q: Floats, a: Floats, radix: float, is_open: bool) -> "LifeTable":
        l = np.empty(q.shape)
        l[..., 0] = radix
        np.subtract(1, q[..., :-1], out=l[..., 1:])
        return cls(n, q, np.broadcast_to(a, q.shape), np.cumprod(l, axis=-1, out=l), is_open)

    @cached_property
    def d(self) -> Floats:
        return self.l * self.q

    @cached_property
    def L(self) -> Floats:
        return self.n * (self.l - self.d) + self.a * self.d

    @cached_property
    def T(self) -> Floats:
        return remaining(self.L)

    @cached_property
    def e(self) -> Floats:
        return ratio(self.T, self.l)

    @cached_property
    def m(self) -> Floats:
        return self.rates(np.arange(len(self.n)))

    def rates(self, rows: Ints) -> Floats:
        q = self.q[..., rows]
        return ratio(q, self.n[rows] * (1 - q) + self.a[..., rows] * q)

    def median(self, rows: Ints) -> Floats:
        """The years until half of those alive at each of `rows` have died.

        Survivors fall in a straight line within an interval, and exponentially in an open group.
        """
        starts, last = np.cumsum(self.n) - self.n, len(self.n) - 1
        result = np.empty((*self.l.shape[:-1], len(rows)))
        for column, row in enumerate(rows):
            half = self.l[..., row : row + 1] / 2
            k = np.maximum((self.l > half).sum(axis=-1, keepdims=True, dtype=np.int16) - 1, 0)
            l, d = np.take_along_axis(self.l, k, -1), np.take_along_axis(self.d, k, -1)
            within = self.n[k] * ratio(l - half, d)
            if self.is_open:
                within = np.where(k == last, self.a[..., -1:] * np.log(ratio(l, half)), within)
            years = np.where(half > 0, starts[k] + within - starts[row], np.nan)
            result[..., column] = years[..., 0]
        return result

    def variance(self, deaths: Floats, group: Ints, p: Floats | float = 1.0) -> Floats:
        """Of the person-years still to live, or of a share p of each L, from chance in the deaths.

        A q has the variance q² (1 - q) / deaths (Chiang). An open group's 1 / m has a² / deaths.
        """
        F = p * self.L
        later = np.nan_to_num(following(ratio(remaining(F), self.l)))
        error = self.d * ((self.n - self.a) * p + later) * np.sqrt(1 - self.q)
        error[..., -1] = F[..., -1] * self.is_open
        return remaining_variance(error / np.sqrt(deaths), group)

    def abridged(self, starts: Ints) -> "LifeTable":
        """The same table in wider intervals, which begin at these rows."""
        if len(starts) == len(self.n):
            return self
        n, l = np.add.reduceat(self.n, starts), self.l[..., starts]
        L, d = np.add.reduceat(self.L, starts, -1), np.add.reduceat(self.d, starts, -1)
        alone = np.diff(starts, append=len(self.n)) == 1
        q = np.where(alone, self.q[..., starts], np.nan_to_num(ratio(d, l), nan=1.0).clip(max=1))
        a = np.where(d > 0, ratio(L - n * following(l), d), n / 2)
        for row in np.flatnonzero(~alone & (l == 0).reshape(-1, len(starts)).any(axis=0)):
            # Nobody gets here, but q and a are still those of someone who did.
            part = slice(starts[row], starts[row + 1] if row + 1 < len(starts) else None)
            own = LifeTable.of(self.n[part], self.q[..., part], self.a[..., part], 1, self.is_open)
            died = own.d.sum(axis=-1).clip(max=1)
            lived = ratio(own.L.sum(axis=-1) - n[row] * (1 - died), died)
            q[..., row] = np.where(l[..., row] == 0, died, q[..., row])
            a[..., row] = np.where((l[..., row] == 0) & (died > 0), lived, a[..., row])
        q[..., -1] = 1
        return LifeTable(n, q, np.where(alone, self.a[..., starts], a), l, self.is_open)

    def with_total(self, axis: int, male: float) -> "LifeTable":
        """Appends both sexes together to an axis of male and female, with this share male."""
        l, d = together(self.l, axis, male), together(self.d, axis, male)
        lived = together(self.a * self.d, axis, male)
        q, a = np.where(l > 0, ratio(d, l), 1.0), np.where(d > 0, ratio(lived, d), self.n / 2)
        q, a, l = (np.concatenate(pair, axis) for pair in ((self.q, q), (self.a, a), (self.l, l)))
        return LifeTable(self.n, q, a, l, self.is_open)


def together(column: Floats, axis: int, male: float) -> Floats:
    """A column of numbers of people for both sexes, from an axis of male and female."""
    men, women = np.split(column, 2, axis)
    return np.asarray(male * men + (1 - male) * women)
