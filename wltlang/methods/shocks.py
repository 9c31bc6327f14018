"""A first-order autoregression of shocks, as in Lee and Tuljapurkar (1994)."""

import numpy as np

from wltlang.methods import Floats
from wltlang.methods.draws import Draws

_NORMAL = 100


def accumulated(sd: float, persistence: float, years: int, draws: Draws, layer: int = 0) -> Floats:
    """u by year and path, from u = 0 in row 0. Shocks laid over others are another `layer`."""
    z = draws.of(_NORMAL + layer, lambda rng, n: rng.standard_normal((years, n)))
    u = np.zeros((years + 1, len(draws)))
    np.multiply(z, sd, out=u[1:])
    for t in range(2, years + 1):
        u[t] += persistence * u[t - 1]
    return u


def scale_odds_of(p: Floats, factor: Floats) -> Floats:
    """The share whose odds are `factor` times those of p. 0 and 1 stay as they are."""
    scaled = p * factor
    return scaled / (scaled + (1 - p))
