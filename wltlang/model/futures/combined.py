"""Futures that are made of others."""

import math
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from wltlang.model.futures.fitted import USUAL_PATHS, Paths, Seed
from wltlang.model.node import Invalid
from wltlang.model.ranges import Ages, Years
from wltlang.model.series import Future
from wltlang.units import Unit


class Mixture(Future):
    """Each path follows one of several futures, chosen at random by their weights."""

    word = "mixture"

    of: tuple[Future, ...]
    """The futures, which may be stochastic or not."""
    weights: tuple[Annotated[float, Field(ge=0, le=1)], ...] | Literal["backtest"] | None = None
    """The chance of each, adding up to 100%; equal by default. `backtest` goes by past errors."""
    paths: Paths | None = None
    """How many futures are simulated in all; by default the most that a part has, or 10,000."""
    seed: Seed = 1
    """Chooses which path follows which part."""
    origins: Years | None = None
    """For `weights = backtest`: the years that each part forecasts from."""
    horizons: tuple[Annotated[int, Field(ge=1)], ...] | None = None
    """For `weights = backtest`: the numbers of years ahead; 1, 5 and 10 by default."""
    outcomes: Years | None = None
    """For `weights = backtest`: the years whose forecasts are scored; all observed by default."""
    ages: Ages | None = None
    """For `weights = backtest`: the life table judged, as `65..100+`, or another series' ages."""

    def simulated(self) -> int:
        return self.paths or max(part.simulated() or 0 for part in self.of) or USUAL_PATHS

    @property
    def chances(self) -> tuple[float, ...]:
        """Those stated. A backtest's are found by the engine."""
        stated = self.weights if isinstance(self.weights, tuple) else None
        return stated or (1 / len(self.of),) * len(self.of)

    @property
    def years_ahead(self) -> tuple[int, ...]:
        return self.horizons or (1, 5, 10)

    @model_validator(mode="after")
    def _can_be_tested(self) -> Self:
        if self.weights != "backtest":
            for field in ("origins", "horizons", "outcomes", "ages"):
                if getattr(self, field):
                    fix = "add `weights = backtest`, or remove this line"
                    raise Invalid(f"`{field}` is for weights from a backtest", fix, field)
        elif self.origins is None or self.origins.is_open:
            fix = "give the years to forecast from, as in `origins = 1990..2005`"
            raise Invalid("a backtest needs a range of `origins`", fix, "origins")
        if len(set(self.years_ahead)) < len(self.years_ahead):
            raise Invalid("`horizons` lists one twice", "list each once", "horizons")
        return self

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
