"""Nadaraya-Watson smoothing with a Gaussian kernel, and leave-one-out cross-validation.

This is the smoothing of Denton, Feaver and Spencer, Cohort Working Life Tables for Older Canadians.
"""

import numpy as np

from wltlang.methods import Floats

_CANDIDATES = 400  # spaced evenly in logarithms, so that neighbours differ by 1% or 2%


def _means(x: Floats, y: Floats, bandwidth: float, leave_out: bool) -> Floats:
    weights = np.exp(-0.5 * ((x[:, None] - x) / bandwidth).clip(-37, 37) ** 2)  # never quite 0
    if leave_out:
        np.fill_diagonal(weights, 0.0)
    known = ~np.isnan(y)
    total = known @ weights
    return np.asarray(
        np.where(known, y, 0.0) @ weights / np.where(known & (total > 0), total, np.nan)
    )


def smoothed(x: Floats, y: Floats, bandwidth: Floats) -> Floats:
    """Each series at its own points, with its own bandwidth. Gaps stay gaps."""
    result = np.full(y.shape, np.nan)
    widths = np.broadcast_to(bandwidth, y.shape[:-1])
    for width in np.unique(widths[widths > 0]):
        result[widths == width] = _means(x, y[widths == width], width, leave_out=False)
    return result


def cross_validated(x: Floats, y: Floats) -> Floats:
    """The bandwidth with which the other points best predict each one; NaN for under 3 points.

    It is sought between a quarter of the closest spacing and the span of the points.
    """
    best, least = np.full(y.shape[:-1], np.nan), np.full(y.shape[:-1], np.inf)
    for width in np.geomspace(np.diff(x).min() / 4, np.ptp(x), _CANDIDATES):
        loss = np.nansum((y - _means(x, y, width, leave_out=True)) ** 2, axis=-1)
        best, least = np.where(loss < least, width, best), np.minimum(loss, least)
    return np.where((~np.isnan(y)).sum(axis=-1) >= 3, best, np.nan)
