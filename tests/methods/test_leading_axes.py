"""Each series gives the same figures alone as among others, on any number of leading axes."""

import numpy as np
import pytest

from wltlang.methods import age_curves, dependency, kernel_smoothing, trajectories
from wltlang.methods.age_splitting import split
from wltlang.methods.decomposition import by_age
from wltlang.methods.interpolation import interpolate
from wltlang.methods.life_table import LifeTable
from wltlang.methods.mortality_index import stationary_rate
from wltlang.methods.working_life import WorkingLifeTable, sampling_variance

FIRSTS, LASTS = np.array([0, 1, 5, 10, 15]), np.array([0, 4, 9, 14, 24])
X, N, STARTS = FIRSTS * 1.0, LASTS - FIRSTS + 1.0, np.array([0, 1, 3])


def life(q):
    q = np.where(q > 0.9, 1, q)  # so that in some series nobody reaches the later ages
    q[..., -1] = 1
    return LifeTable.of(N, q, 0.4 * N, 1, is_open=True)


def working_life(y):
    variance = sampling_variance(life(y).L, y, np.array(100.0), np.array([0, 0, 1, 1, 2]))
    table = WorkingLifeTable.sullivan(life(y), y).abridged(STARTS)
    variance = (variance + life(y).variance(100 * y, np.arange(5), y))[..., STARTS]
    return np.stack([table.p, table.ewl, variance, table.life.q, table.life.a], axis=-1)


METHODS = {
    "curve": lambda y: age_curves.fitted("kannisto", X, y, X + 9),
    "linear split": lambda y: split("linear", y - 0.3, FIRSTS, LASTS),
    "spline": lambda y: split("spline", y, FIRSTS, LASTS),
    "interpolation": lambda y: interpolate(np.where(y < 0.2, np.nan, y), X, X, np.arange(16.0)),
    "smoothing": lambda y: kernel_smoothing.smoothed(X, y, 1 + y[..., 0]),
    "bandwidth": lambda y: kernel_smoothing.cross_validated(X, y),
    "threshold": lambda y: dependency.threshold_age(y, FIRSTS, 0.6),
    "growth": lambda y: trajectories.compounded(y, 5),
    "decomposition": lambda y: by_age(lambda mask: np.where(mask, y, 1).prod(-1), STARTS, 5),
    "stationary rate": lambda y: stationary_rate(y, N),
    "median": lambda y: life(y).median(STARTS),
    "working life": working_life,
}


@pytest.mark.parametrize("name", METHODS)
def test_a_series_depends_on_no_other(name):
    y = np.random.default_rng(3).uniform(0.05, 0.99, (2, 3, 5))
    y[0, 1, 0] = y[1, 2, 2] = 0.95
    together = METHODS[name](y)
    for cell in np.ndindex(2, 3):
        np.testing.assert_allclose(together[cell], METHODS[name](y[cell][None])[0], atol=1e-14)
