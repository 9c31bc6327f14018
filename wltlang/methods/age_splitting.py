"""Counts in age groups to counts at single ages, keeping each group's total.

`linear` follows appendix C of Strizhkova's thesis on the end of mandatory retirement in British
Columbia. `spline` differences a monotone cubic (PCHIP) through the cumulated counts.
"""

import numpy as np

from wltlang.methods import Floats, Ints
from wltlang.methods.interpolation import interpolate


def split(method: str, counts: Floats, firsts: Ints, lasts: Ints) -> Floats:
    widths = lasts - firsts + 1
    even = np.repeat(counts / widths, widths, axis=-1)
    if method == "even":
        return even
    if method == "spline":
        return _spline(counts, widths, even)
    ages = np.concatenate([np.arange(a, b + 1.0) for a, b in zip(firsts, lasts, strict=True)])
    line = interpolate(counts / widths, firsts.astype(float), lasts.astype(float), ages)
    starts = np.cumsum(widths) - widths
    mean = np.repeat(np.add.reduceat(line, starts, -1) / widths, widths, axis=-1)
    # A net count can change sign within a group, where a factor would blow up: shift it instead.
    crosses = np.repeat(np.logical_or.reduceat(line * even < 0, starts, -1), widths, axis=-1)
    scaled = even * line / np.where(mean == 0, 1.0, mean)
    return np.where(crosses, line - mean + even, scaled)


def _spline(counts: Floats, widths: Ints, even: Floats) -> Floats:
    from scipy.interpolate import PchipInterpolator

    series, result = counts.reshape(-1, len(widths)), even.reshape(-1, widths.sum()).copy()
    patterns, pattern_of = np.unique(~np.isnan(series), axis=0, return_inverse=True)
    for index, known in enumerate(patterns):
        if known.sum() > 1:
            rows = pattern_of.ravel() == index
            edges = np.concatenate([[0], np.cumsum(widths[known])])
            totals = np.pad(np.cumsum(series[np.ix_(rows, known)], axis=-1), ((0, 0), (1, 0)))
            curve = PchipInterpolator(edges, totals, axis=-1)(np.arange(edges[-1] + 1))
            result[np.ix_(rows, np.repeat(known, widths))] = np.diff(curve, axis=-1)
    # Rounding must not turn a count of nearly nothing negative.
    singles = result.reshape(even.shape)
    return np.where(singles * even > 0, singles, 0.0 * even)
