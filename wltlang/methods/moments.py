"""The mean and variance of paths that come in batches.

Source: Chan, Golub and LeVeque (1983), Algorithms for Computing the Sample Variance.
"""

from dataclasses import dataclass

import numpy as np

from wltlang.methods import Floats

_ROUNDING = 1e-12  # a spread this small beside the mean is none


@dataclass(frozen=True)
class Moments:
    count: int
    mean: Floats
    squares: Floats  # the sum of the squared deviations from the mean

    @classmethod
    def of(cls, values: Floats) -> "Moments":
        """Paths are the first axis."""
        mean = values.mean(axis=0)
        return cls(len(values), mean, ((values - mean) ** 2).sum(axis=0))

    def __add__(self, other: "Moments") -> "Moments":
        count, gap = self.count + other.count, other.mean - self.mean
        between = gap**2 * (self.count * other.count / count)
        mean = self.mean + gap * (other.count / count)
        return Moments(count, mean, self.squares + other.squares + between)

    @property
    def variance(self) -> Floats:
        variance = self.squares / max(self.count - 1, 1)
        return np.where(variance <= (_ROUNDING * self.mean) ** 2, 0.0, variance)
