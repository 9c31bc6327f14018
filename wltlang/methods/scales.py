"""The scales on which a series is fitted and moved, each of which keeps it in its range.

The fitted methods move the logarithm of a positive m. A scale says what stands for m: the value
itself, the odds of a share, or the exponential of a figure that may have either sign.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from wltlang.methods import Floats, separation

Name = Literal["log", "logit", "linear", "probability"]


@dataclass(frozen=True)
class Scale:
    name: Name = "log"
    size: float = 1.0  # on the linear scale, log m is the value over this, so that m stays finite

    def m(self, values: Floats) -> Floats:
        if self.name == "probability":
            return separation.rate(values)
        if self.name == "logit":
            return values / (1 - values)
        return np.exp(values / self.size) if self.name == "linear" else values

    def values(self, m: Floats) -> Floats:
        """The inverse, which may overwrite m."""
        if self.name == "probability":
            np.minimum(m, 2.0, out=m)
            m /= 1 + m / 2
        elif self.name == "logit":
            return 1 / (1 + 1 / m)
        elif self.name == "linear":
            return self.size * np.log(m)
        return m
