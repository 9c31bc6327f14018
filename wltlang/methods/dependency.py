"""Sanderson and Scherbov's threshold of old age: where life expectancy falls to a fixed length."""

import numpy as np
from numpy.typing import NDArray

from wltlang.methods import Floats


def threshold_age(e: Floats, ages: NDArray[np.intp], remaining: float) -> Floats:
    """The exact age from which e is `remaining` or less, on a straight line between `ages`.

    NaN where e is above it even at the last age.
    """
    above = e > remaining
    last = len(ages) - 1 - np.argmax(above[..., ::-1], axis=-1, keepdims=True)
    after = np.minimum(last + 1, len(ages) - 1)
    high = np.take_along_axis(e, last, -1)
    low = np.nan_to_num(np.take_along_axis(e, after, -1))  # with nobody left, no years remain
    with np.errstate(divide="ignore", invalid="ignore"):
        crossing = ages[last] + (ages[after] - ages[last]) * (high - remaining) / (high - low)
    found = np.where(above[..., -1], np.nan, crossing[..., 0])
    return np.where(above.any(axis=-1), found, ages[0])


def share_beyond(threshold: Floats, starts: NDArray[np.intp], ends: NDArray[np.intp]) -> Floats:
    """The share of each age group above the threshold, with people spread evenly in it."""
    return np.asarray(np.clip((ends - threshold[..., None]) / (ends - starts), 0.0, 1.0))
