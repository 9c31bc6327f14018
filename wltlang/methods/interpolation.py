"""Straight lines between known points."""

import numpy as np

from wltlang.methods import Floats


def interpolate(y: Floats, firsts: Floats, lasts: Floats, at: Floats, log: bool = False) -> Floats:
    """The value at each of `at`, from values for intervals that are placed at their midpoints.

    Each series uses the points that it has, is flat from its outer midpoints to the ends of their
    intervals, and is NaN beyond.
    """
    x, count = (firsts + lasts) / 2, y.shape[-1]
    known = ~np.isnan(y)
    if known.all():
        known = known[(slice(0, 1),) * (y.ndim - 1)]  # one set of neighbours serves every series
    index = np.arange(count)
    at_or_before = np.maximum.accumulate(np.where(known, index, -1), axis=-1)
    at_or_after = np.minimum.accumulate(np.where(known, index, count)[..., ::-1], axis=-1)[
        ..., ::-1
    ]
    i, j = np.searchsorted(x, at, side="right") - 1, np.searchsorted(x, at, side="left")
    before = np.where(i >= 0, at_or_before[..., i], -1)
    after = np.where(j < count, at_or_after[..., j % count], count)
    low = np.where(before >= 0, before, after).clip(0, count - 1)
    high = np.where(after < count, after, before).clip(0, count - 1)
    share = (at - x[low]) / np.where(high > low, x[high] - x[low], np.inf)
    y0, y1 = np.take_along_axis(y, low, -1), np.take_along_axis(y, high, -1)
    if log:
        positive = (y0 > 0) & (y1 > 0)
        growth = np.where(positive, y1, np.nan) / np.where(positive, y0, 1.0)
        result = np.where(share == 0, y0, y0 * growth**share)
    else:
        result = y0 + share * (y1 - y0)
    return np.where((firsts[low] <= at) & (at <= lasts[high]), result, np.nan)
