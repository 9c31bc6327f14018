"""A steady pace of change, and the three limits on it: a taper, a floor and an oldest age.

Source: Denton, Feaver and Spencer, SEDAP paper 45, section 7.
"""

from dataclasses import dataclass

import numpy as np

from wltlang.methods import Floats, Ints
from wltlang.methods.draws import Draws


def taper(elapsed: Floats, share: float, span: int) -> Floats:
    """The part of the pace that is left: 1 at first, `share` after `span` years and ever after."""
    return np.asarray(1 + (share - 1) * np.minimum(elapsed / span, 1))


def oldest_ages(elapsed: Ints, first: int, last: int, span: int) -> Ints:
    """The whole part of an age that moves in a straight line."""
    return np.asarray(first + (last - first) * np.minimum(elapsed, span) // span)


@dataclass(frozen=True)
class Trend:
    loadings: Floats  # the yearly change in log m
    width: int  # years in a step
    share: float = 1.0
    span: int = 1

    def changes(self, steps: Ints, draws: Draws | None) -> Floats:
        years = steps * self.width
        paces = taper(np.arange(1.0, years[-1] + 1), self.share, self.span)
        passed = np.cumsum(paces)[years - 1]
        return np.broadcast_to(passed[:, None, None, None], (len(steps), len(self.loadings), 1, 1))

    def workspace(self, horizon: int) -> int:
        return 0
