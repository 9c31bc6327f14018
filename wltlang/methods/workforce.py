"""A counted population, aged a year at a time.

Source: Strizhkova's thesis on the end of mandatory retirement in British Columbia, chapters 4 and
6. It states the variance for one year; here that is carried across years.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from wltlang.methods import Floats
from wltlang.methods.covariance import Covariance, Linear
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
    stayers: Floats  # those whom no decrement takes, before they move
    survivors: Floats  # by the age reached: the base of a migration rate
    aged_out: Floats  # from the last age, with an age axis of length 1


def aged(column: Floats, is_open: bool, clocks: Sequence[int] = ()) -> Floats:
    """Everyone a year older, and one up on the axes at `clocks`. Open groups keep their own."""
    for position in clocks:
        column = aged(column.swapaxes(position, -1), is_open=True).swapaxes(position, -1)
    older = np.empty(column.shape)
    older[..., 0] = 0.0
    older[..., 1:] = column[..., :-1]
    if is_open:
        older[..., -1] += column[..., -1]
    return older


def advance(
    count: Floats,
    covariance: Covariance | None,
    p: Floats,
    is_open: bool,
    leavers: Sequence[Floats] = (),
    joiners: Sequence[Floats] = (),
    rates: Sequence[Floats] = (),
    moved: Linear | None = None,
    clocks: Sequence[int] = (),
) -> Turnover:
    """One year: exits by chance, counted `leavers`, moves, ageing, migration at `rates`, `joiners`.

    `covariance` is carried along in place. Those who join, and those who leave by count or by a
    migration rate, are taken as known.
    """
    stayers = count * p
    if covariance:
        covariance.thin(count, p, stayers)
    if leavers:
        stayers = _not_negative(stayers - sum(leavers), by_migration=False)
    placed = moved(stayers) if moved else stayers
    if covariance and moved:
        covariance.move(stayers, moved, placed)
    older = partial(aged, is_open=is_open, clocks=clocks)
    end = survivors = older(placed)
    if covariance:
        covariance.shift(older)
    if rates:
        factor = sum(rates, np.ones(()))
        end = end * factor
        if covariance:
            covariance.scale(factor)
    for joined in joiners:
        end = end + joined if end is survivors else np.add(end, joined, out=end)
    if rates or joiners:
        end = _not_negative(end, by_migration=True)
    return Turnover(end, stayers, survivors, placed[..., -1:] * (not is_open))


def top_up(
    count: Floats,
    covariance: Covariance | None,
    mix: Floats,
    target: Floats,
    weights: Floats,
    groups: Collection[int],
) -> Floats:
    """The hires, in proportion to `mix`, that bring each group's weighted count up to its target.

    They are NaN in a group that falls short and has no mix. `groups` are positions from the end.
    """
    summed = tuple(i for i in range(-count.ndim, 0) if i not in groups)
    present = (count * weights).sum(axis=summed, keepdims=True)
    per_round = np.broadcast_to(mix * weights, count.shape).sum(axis=summed, keepdims=True)
    is_short = target - present > _ROUNDING * np.maximum(target, 1)
    per_unit = np.where(is_short, mix / per_round, 0.0)
    if covariance and is_short.any():
        covariance.top_up(weights, per_unit, groups)
    hires = np.where(is_short, (target - present) * per_unit, 0.0)
    return np.where(np.isfinite(hires), hires, np.nan)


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
