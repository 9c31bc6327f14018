"""Whether a year's mortality is far from where the years before it were heading."""

import numpy as np

from wltlang.methods import Floats

FEWEST_YEARS, MOST_YEARS = 12, 31
_STARTS = 7  # years to go on from, so that three unusual ones among them do no harm
_LASTS = 4  # years since the jump that began an excess
_PACE = 15  # steps that set the recent pace
_LEAST = 0.05  # in log m; a smaller excess is never called unusual
_DEVIATIONS = 3.5  # of a yearly step


def excess_in_last_year(hazard: Floats) -> Floats:
    """As a share of the trend, and 0 where it is ordinary. The last axes are year and age.

    The level is the death rate of one stationary population. The trend is the median of the last
    seven levels, each carried on at the median recent step. Medians are not moved by a pandemic.
    A change of pace also leaves a gap, so an excess must have begun with a jump.
    """
    hazard = np.where(np.isnan(hazard).any(axis=-2, keepdims=True), 0.0, hazard)
    usual = hazard.mean(axis=-2, keepdims=True)
    alive = np.exp(usual / 2 - np.cumsum(usual, axis=-1))
    with np.errstate(divide="ignore", invalid="ignore"):
        level = np.log((alive * hazard).sum(axis=-1))
        steps = np.diff(level[..., :-1])
        spread = 1.4826 * _median(np.abs(steps - _median(steps)))  # a normal's deviation
        earlier, pace = level[..., -1 - _STARTS : -1], _median(steps[..., -_PACE:])
        trend = _median(earlier + pace * np.arange(_STARTS, 0, -1))
        gap = level[..., -1:] - trend
        bound = np.maximum(_LEAST, _DEVIATIONS * spread)
        jumps = (np.diff(level[..., -1 - _LASTS :]) - pace) * np.sign(gap)
        is_far = np.isfinite(gap) & (np.abs(gap) > bound) & (jumps > bound).any(-1, keepdims=True)
        return np.where(is_far, np.expm1(gap), 0.0)[..., 0]


def _median(values: Floats) -> Floats:
    """Along the last axis, which is kept. `np.median` would import `numpy.ma`, which is slow."""
    ordered, n = np.sort(values), values.shape[-1]
    return np.asarray((ordered[..., [(n - 1) // 2]] + ordered[..., [n // 2]]) / 2)
