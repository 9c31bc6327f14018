"""Ordinary least squares with one regressor, along the last axis."""

from typing import NamedTuple

import numpy as np

from wltlang.methods import Floats
from wltlang.methods.life_table import ratio


class Line(NamedTuple):
    intercept: Floats
    slope: Floats
    r_squared: Floats  # NaN where y never varies
    fitted: Floats


def fit_line(x: Floats, y: Floats) -> Line:
    level = y.mean(axis=-1, keepdims=True)
    dx, dy = x - x.mean(), y - level
    slope = np.asarray(dy @ dx / (dx @ dx))
    total = np.where(np.ptp(y, axis=-1) == 0, 0.0, (dy * dy).sum(axis=-1))
    r_squared = np.minimum(ratio(np.asarray(slope**2 * (dx @ dx)), total), 1.0)
    return Line(level[..., 0] - slope * x.mean(), slope, r_squared, level + slope[..., None] * dx)
