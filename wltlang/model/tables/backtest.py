"""How well methods would have forecast the past."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from wltlang.model.node import Invalid
from wltlang.model.population import Population
from wltlang.model.ranges import Ages, Years
from wltlang.model.series import Future, Series
from wltlang.model.table import Symbol, Table
from wltlang.units import Unit

_SYMBOLS = {
    "bias": Symbol("mean error of the median forecast; above zero is too high", decimals=None),
    "mae": Symbol("mean absolute error of the median forecast", decimals=None),
    "rmse": Symbol("root mean square error of the median forecast", decimals=None),
    "coverage": Symbol("share of outcomes inside the interval", Unit.SHARE, 2),
    "width": Symbol("mean width of the interval", decimals=None),
    "score": Symbol("interval score: width plus a penalty for misses", decimals=None),
    "forecasts": Symbol("origins whose outcome is observed", decimals=0),
}


class Backtest(Table):
    """Forecasts from each of several past years, method beside method, against what followed."""

    word = "backtest"
    symbols = _SYMBOLS
    one_of = (("population",), ("series",))
    summarises: ClassVar[bool] = True

    population: Population | None = None
    """Whose period life table is forecast."""
    series: Series | None = None
    """In place of a population, a series whose own figures are forecast."""
    methods: tuple[Future, ...] | None = None
    """The projections compared; by default the series' own future."""
    origins: Years
    """The years to forecast from. A method sees nothing after its origin."""
    horizons: tuple[Annotated[int, Field(ge=1)], ...] = (1, 5, 10)
    """The numbers of years ahead."""
    outcomes: Years | None = None
    """The years whose forecasts are scored; all that are observed by default."""
    window: int | None = Field(default=None, ge=2)
    """Learn from only this many years up to each origin; by default from all of `history`."""
    ages: Ages | None = None
    """The ages judged; by default a population's first, or all those of a series."""
    of: Literal["e", "median", "m", "q", "sum"] = "e"
    """The measure of the life table; or of a series its `sum` over ages, as in total fertility."""
    interval: float = Field(default=0.9, gt=0, lt=1)
    """The share of paths inside the interval."""

    def tested(self) -> Series:
        found = self.population.death() if self.population else self.series
        assert found is not None
        return found

    @model_validator(mode="after")
    def _can_be_run(self) -> Self:
        self.tested()
        if self.population and self.of == "sum":
            raise Invalid("only a series has a `sum`", "give `series` for `population`", "of")
        if self.series and self.of not in ("e", "sum"):
            raise Invalid(f"only a life table has `{self.of}`", "give a `population`", "of")
        for age in self.ages.points if self.ages and self.population else ():
            assert self.population is not None
            followed = self.population.ages.extent
            if not followed.first <= age <= followed.last:
                message = f"age {age} is outside the population, whose ages are {followed}"
                raise Invalid(message, "judge other ages, or widen the population's", "ages")
        if self.origins.is_open:
            raise Invalid("`origins` has no end", "give a range, as in `1980..2000`", "origins")
        for field, items in (("horizons", self.horizons), ("methods", self.methods or ())):
            if len(set(items)) < len(items):
                raise Invalid(f"`{field}` lists one twice", "list each once", field)
        return self
