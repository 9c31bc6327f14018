"""The cohort entry and exit method, in the form of Dhillon and Ladusingh's equations 1 to 4."""

import numpy as np

from wltlang.methods import Floats


def rates(before: Floats, after: Floats, ceiling: float) -> tuple[Floats, Floats]:
    """Entry and exit rates, from the participation of the same cohorts in two rounds.

    The last axis but one has the pairs of rounds. They are pooled, so that a cohort either enters
    or leaves on balance. The entry rate is NaN where participation rises above the ceiling.
    """
    start, end = before.mean(axis=-2), after.mean(axis=-2)
    rise = end - start
    with np.errstate(divide="ignore", invalid="ignore"):
        entry = np.where(rise <= 0, 0.0, rise / (ceiling - start))
        leaving = np.where(rise >= 0, 0.0, -rise / start)
    return np.where((rise > 0) & (end > ceiling + 1e-12), np.nan, entry.clip(max=1)), leaving


def advance(p: Floats, entry: Floats, leaving: Floats, ceiling: float) -> Floats:
    """The participation of the same cohorts one step later."""
    return p * (1 - leaving) + entry * np.maximum(ceiling - p, 0.0)
