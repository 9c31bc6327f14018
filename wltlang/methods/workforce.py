"""A counted population, aged a year at a time.

Source: Strizhkova's thesis on the end of mandatory retirement in British Columbia, chapters 4 and
6. It states the variance for one year; here that is carried across years.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wltlang.methods import Floats
from wltlang.methods.roots import find_roots

_ROUNDING = 1e-9  # of a person


class Overdrawn(ValueError):
    """More people would leave than there are. `left` is what would remain in each cell."""

    def __init__(self, left: Floats, by_migration: bool) -> None:
        super().__init__()
        self.left, self.by_migration = left, by_migration


@dataclass(frozen=True)
class Turnover:
    """What a year did, beyond the exits by chance."""

    count: Floats  # at the start of the next year
    variance: Floats | None
    survivors: Floats  # by the age reached: the base of a migration rate
    aged_out: Floats  # from the last age, with an age axis of length 1


def aged(column: Floats, is_open: bool) -> Floats:
    """Everyone a year older. An open last group keeps its own."""
    older = np.empty(column.shape)
    older[..., 0] = 0.0
    older[..., 1:] = column[..., :-1]
    if is_open:
        older[..., -1] += column[..., -1]
    return older


def advance(
    count: Floats,
    variance: Floats | None,
    p: Floats,
    is_open: bool,
    leavers: Sequence[Floats] = (),
    joiners: Sequence[Floats] = (),
    rates: Sequence[Floats] = (),
) -> Turnover:
    """One year. Counted `leavers` go at its end; then `joiners` and migration at `rates` come.

    Given n people, the survivors are binomial, so Var = p² Var(n) + E(n) p (1 - p). Those who
    join, and those who leave by count or by a migration rate, are taken as known.
    """
    stay = count * p
    if variance is not None:
        variance = variance - count  # the formula, rearranged to need one new array
        variance *= p
        variance += count
        variance *= p
        variance = aged(variance, is_open)
    if leavers:
        stay = _not_negative(stay - sum(leavers), by_migration=False)
    end = survivors = aged(stay, is_open)
    if rates:
        factor = sum(rates, np.ones(()))
        end = end * factor
        variance = None if variance is None else variance * (factor * factor)
    for joined in joiners:
        end = end + joined if end is survivors else np.add(end, joined, out=end)
    if rates or joiners:
        end = _not_negative(end, by_migration=True)
    return Turnover(end, variance, survivors, stay[..., -1:] * (not is_open))


def _not_negative(count: Floats, by_migration: bool) -> Floats:
    if (least := count.min(initial=0.0)) < -_ROUNDING:
        raise Overdrawn(count, by_migration)
    return np.maximum(count, 0.0) if least < 0 else count


def residual_migration(
    start: Floats, end: Floats, p: Floats, is_open: bool
) -> tuple[Floats, Floats]:
    """Net migration, N(x + 1, t + 1) - N(x, t) p(x, t), and the survivors that it joins."""
    survivors = aged(start * p, is_open)
    return end - survivors, survivors


def mixture_quantile(mean: Floats, variance: Floats, level: float) -> Floats:
    """A quantile of an equal mixture of normals, one for each entry of the first axis."""
    from scipy.special import ndtr, ndtri

    spread = np.sqrt(variance)
    own = mean + ndtri(level) * spread  # the mixture's lies between the least and the greatest

    def excess(x: Floats) -> Floats:
        z = np.divide(x - mean, spread, out=np.where(x >= mean, np.inf, -np.inf), where=spread > 0)
        return np.asarray(ndtr(z).mean(axis=0) - level)

    low, high = own.min(axis=0), own.max(axis=0)
    at_ends = np.minimum(excess(low), 0.0), np.maximum(excess(high), 0.0)
    return find_roots(excess, (low, high), at_ends, 1e-9 * (high - low))[0]
