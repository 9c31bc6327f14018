"""Forecasts against outcomes, along the first axis.

The interval score is that of Gneiting and Raftery (2007).
"""

import numpy as np

from wltlang.methods import Floats


def of_median(median: Floats, outcome: Floats) -> dict[str, Floats]:
    errors = median - outcome
    return {
        "bias": errors.mean(axis=0),
        "mae": np.abs(errors).mean(axis=0),
        "rmse": np.sqrt((errors**2).mean(axis=0)),
    }


def of_interval(low: Floats, high: Floats, outcome: Floats, level: float) -> dict[str, Floats]:
    miss = np.maximum(low - outcome, 0) + np.maximum(outcome - high, 0)
    return {
        "coverage": np.where(np.isnan(miss), np.nan, miss == 0).mean(axis=0),
        "width": (high - low).mean(axis=0),
        "score": (high - low + 2 / (1 - level) * miss).mean(axis=0),
    }


def inverse_error_weights(mean_squares: Floats) -> Floats:
    """In proportion to 1 / mean square error. Methods with no error at all share the whole."""
    is_exact = mean_squares == 0
    precision = 1.0 * is_exact if is_exact.any() else 1 / mean_squares
    return np.asarray(precision / precision.sum())
