"""The drift of random walks that are seen at uneven times, and in years that count in part."""

from dataclasses import dataclass

import numpy as np

from wltlang.methods import Floats


@dataclass(frozen=True)
class Drift:
    mean: Floats  # of a step, for each walk
    surprises: Floats  # step by walk: independent, each with the variance of one step
    freedom: float  # the degrees of freedom of the surprises
    observed: float  # steps: the variance of `mean` is that of a step over this

    @classmethod
    def of(cls, levels: Floats, gaps: Floats, weights: Floats | None = None) -> "Drift":
        """`levels` is time by walk, and `gaps` are the steps from each time to the next.

        A time of weight w is the walk plus a passing shock, with 1/w - 1 times the variance of a
        step. As w falls to 0, generalised least squares comes to leave that time out. Weights on
        the steps would not: they can count the fall from a peak for more than the rise to it.
        """
        changes, g = np.diff(levels, axis=0), gaps[:, None]
        if weights is None or (weights == 1).all():
            mean = changes.sum(axis=0) / g.sum()
            return cls(mean, (changes - g * mean) / np.sqrt(g), len(changes) - 1, g.sum())
        difference = np.diff(np.eye(len(levels)), axis=0)
        covariance = np.diag(gaps) + (difference * (1 / weights - 1)) @ difference.T
        whitening = np.linalg.inv(np.linalg.cholesky(covariance))
        changes, g = whitening @ changes, whitening @ g
        observed = float((g**2).sum())
        mean = (g * changes).sum(axis=0) / observed
        # A surprise that is mostly passing shock says little of the steps.
        told = (whitening * gaps) @ whitening.T
        freedom = float(np.trace(told) - g[:, 0] @ told @ g[:, 0] / observed)
        return cls(mean, changes - g * mean, freedom, observed)

    @property
    def sigma(self) -> Floats:
        return np.asarray(np.sqrt((self.surprises**2).sum(axis=0) / self.freedom))
