"""Random shocks around any future."""

from typing import Literal, Self

from pydantic import Field, model_validator

from wltlang.model.futures.fitted import USUAL_PATHS, Paths, Seed
from wltlang.model.node import Invalid
from wltlang.model.series import Future, Series


class Shocks(Future):
    """Makes any future random, by u(t) = persistence × u(t − 1) + sd × z, the same at every age."""

    word = "shocks"
    stays_in_range = True

    of: Future
    """The future with no shocks."""
    sd: float = Field(ge=0)
    """The standard deviation of each year's new shock, as in `2%`."""
    persistence: float = Field(default=1, ge=-1, le=1)
    """The share of a shock that is left a year later: 100% is a random walk, 0% is noise."""
    scale: Literal["log", "linear", "logit"] = "log"
    """Multiplies the value by exp(u) or by 1 + u, or its odds by exp(u), which suits a share."""
    paths: Paths | None = None
    """How many futures are simulated; by default as many as the future has, or 10,000."""
    seed: Seed | None = None
    """Chooses the random numbers. By default each kind of series has its own."""

    def simulated(self) -> int:
        return self.paths or self.of.simulated() or USUAL_PATHS

    def seed_for(self, series: Series) -> int:
        return series.stream if self.seed is None else self.seed

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if self.sd > 1 and self.scale != "linear":
            message = f"a shock of {self.sd:.0%} a year is beyond any series"
            raise Invalid(message, f"for a percentage, write `sd = {self.sd:g}%`", "sd")
        if (inner := self.of.simulated()) and inner != self.simulated():
            message = f"the future has {inner:,} paths, and its shocks have {self.paths:,}"
            raise Invalid(message, "remove `paths` here, or make them equal", "paths", "E620")
        return self
