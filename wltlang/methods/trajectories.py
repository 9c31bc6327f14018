"""Paths through time. Here the last axis is the year."""

import numpy as np

from wltlang.methods import Floats, separation


def linear(start: Floats, target: Floats, progress: Floats) -> Floats:
    return np.where(progress >= 1, target, start + progress * (target - start))


def geometric(start: Floats, target: Floats, progress: Floats) -> Floats:
    """NaN where no constant factor leads from the start to the target."""
    possible = start * target > 0
    factor = np.where(possible, target, np.nan) / np.where(possible, start, 1.0)
    path = np.where(possible & (progress >= 1), target, start * factor**progress)
    return np.where(start == target, start, path)


def compounded(rate: Floats, years: int, axis: int = -1) -> Floats:
    """The growth factor after each year. A rate with one entry on `axis` holds for all years."""
    shape = list(rate.shape)
    shape[axis] = years
    return np.cumprod(np.broadcast_to(1 + rate, shape), axis=axis, dtype=np.float64)


def scale_rate_of(q: Floats, factor: Floats) -> Floats:
    """The probability whose death rate is `factor` times that of q. Certain death stays certain."""
    scaled = separation.probability(separation.rate(q) * factor)
    return np.where(q == 1, 1.0, np.minimum(scaled, 1.0))


def scale_probability_of(m: Floats, factor: Floats) -> Floats:
    """The death rate whose probability is `factor` times that of m."""
    return separation.rate(separation.probability(m) * factor)
