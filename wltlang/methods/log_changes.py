"""What every fitted forecast comes to: the change in log m since the jump-off.

Arrays are laid out as time, series, age group and path. A series is one sex of one region.
"""

from typing import Protocol

import numpy as np

from wltlang.methods import Floats, Ints
from wltlang.methods.draws import Draws


class Process(Protocol):
    @property
    def loadings(self) -> Floats | None:
        """If there are any, `changes` is one index for all groups, to be multiplied by these."""

    def changes(self, steps: Ints, draws: Draws | None) -> Floats:
        """The change after each of some ascending steps. With no draws, that with no shocks."""

    def workspace(self, horizon: int) -> int:
        """The values held for each path on the way."""


class FitFailure(Exception):
    """`where` is the series and the age group that are most to blame."""

    def __init__(self, reason: str, where: tuple[int, int] = (0, 0), size: float = 0.0) -> None:
        super().__init__(reason)
        self.reason, self.where, self.size = reason, where, size


def covariance_root(deviations: Floats, divisor: float) -> Floats:
    """F such that F Fᵀ is the covariance of the columns, even where that is singular."""
    upper = np.linalg.qr(deviations / np.sqrt(divisor)).R
    return np.asarray((upper * np.where(np.diag(upper) < 0, -1.0, 1.0)[:, None]).T)


def drawn_times(draws: Draws, purpose: int, count: int, times: int, weights: Floats | None) -> Ints:
    """`count` of so many times for each path, each as likely as its weight says."""
    if weights is None:
        return draws.of(purpose, lambda rng, n: rng.integers(times, size=(count, n)))
    chances = weights / weights.sum()
    return draws.of(purpose, lambda rng, n: rng.choice(times, size=(count, n), p=chances))


def dealt(draws: Draws, purpose: int, deals: int, rows: int, donors: Ints, system: int) -> Ints:
    """For each deal, row and path, a donor row from the row's own system of `system` rows."""
    chosen = draws.of(purpose, lambda rng, n: rng.integers(len(donors), size=(deals, rows, n)))
    return np.asarray(donors[chosen] + (np.arange(rows) // system * system)[:, None])
