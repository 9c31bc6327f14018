"""Futures that are made of others."""

import math
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from wltlang.model.futures.fitted import USUAL_PATHS, Paths, Seed
from wltlang.model.node import Invalid
from wltlang.model.ranges import Ages
from wltlang.model.series import Future
from wltlang.units import Unit


class Mixture(Future):
    """Each path follows one of several futures, chosen at random by their weights."""

    word = "mixture"

    of: tuple[Future, ...]
    """The futures, which may be stochastic or not."""
    weights: tuple[Annotated[float, Field(ge=0, le=1)], ...] | None = None
    """The chance of each, in the same order, adding up to 100%; equal by default."""
    paths: Paths | None = None
    """How many futures are simulated in all; by default the most that a part has, or 10,000."""
    seed: Seed = 1
    """Chooses which path follows which part."""

    def simulated(self) -> int:
        return self.paths or max(part.simulated() or 0 for part in self.of) or USUAL_PATHS

    @property
    def chances(self) -> tuple[float, ...]:
        return self.weights or (1 / len(self.of),) * len(self.of)

    @model_validator(mode="after")
    def _weights_fit(self) -> Self:
        if len(self.chances) != len(self.of):
            message = f"there are {len(self.chances)} weights for {len(self.of)} futures"
            raise Invalid(message, "give one for each", "weights")
        if not math.isclose(total := sum(self.chances), 1):
            message = f"the weights add up to {100 * total:.10g}%"
            raise Invalid(message, "make them add up to 100%; a third is `1 / 3`", "weights")
        return self


class Percentile(Future):
    """One surface from a stochastic future: each year, the rates behind a percentile of e."""

    word = "percentile"
    suits = (Unit.PROBABILITY, Unit.RATE)
    summarises: ClassVar[bool] = True

    of: Future
    """The stochastic future."""
    at: Annotated[float, "percentile"] = Field(ge=0, le=100)
    """The percentile of period life expectancy, so that 95 is low mortality."""
    ages: Ages | None = None
    """The ages of the life table that ranks the paths; by default those of the population."""

    @model_validator(mode="after")
    def _has_paths(self) -> Self:
        if not self.of.simulated():
            message = f"`{self.of.where.name or self.of.word}` has no paths, and so no percentiles"
            raise Invalid(message, "use a stochastic projection, with `paths = 10_000`", "of")
        return self
