"""Indexes of mortality over all ages and both sexes."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from wltlang.model.node import Invalid
from wltlang.model.population import Population
from wltlang.model.ranges import Ages, Year, Years
from wltlang.model.series import Decrement
from wltlang.model.table import Symbol, Table
from wltlang.model.tables.fit import estimate, lags

INDEXES = {
    "fixed_weight": Symbol("rates weighted by the base year's population", decimals=4),
    "paasche": Symbol("rates weighted by each year's own population", decimals=4),
    "geometric": Symbol("geometric mean of rates, with the base year's population", decimals=4),
    "fisher": Symbol("geometric mean of fixed_weight and paasche", decimals=4),
    "tornqvist": Symbol("geometric mean of rates, with both years' shares of deaths", decimals=4),
    "divisia": Symbol("chain of yearly changes, weighted by shares of deaths", decimals=4),
}
MODELS = {
    **estimate("constant", "constant of the autoregression of changes in the log index"),
    **lags(2),
    "sigma": Symbol("standard error of estimate, from any break on", decimals=4),
    "sigma_before": Symbol("standard error of estimate before the break", decimals=4),
    "r_squared": Symbol("Buse's coefficient of determination", decimals=4),
}


class MortalityIndex(Table):
    """Observed mortality at all ages and of both sexes as one series, and models of its changes."""

    word = "mortality_index"
    symbols = INDEXES | MODELS
    one_of = (("population",), ("series",))
    summarises: ClassVar[bool] = True

    population: Population | None = None
    """Whose death decrement is read. It must be given as deaths and exposure."""
    series: Decrement | None = None
    """The decrement, in place of a population."""
    years: Years | None = None
    """The years covered; all that are observed by default."""
    groups: Ages | None = None
    """The first ages of the groups that are weighted; the last is open."""
    base_year: Years | None = None
    """The year, or years, of the weights, in which an index is 1; the first by default."""
    show: Literal["indexes", "models"] | None = None
    """The indexes by year (the default), or autoregressions of the changes in their logarithms."""
    orders: tuple[Annotated[int, Field(ge=0, le=2)], ...] = (0, 1, 2)
    """The orders of the autoregressions."""
    variance_break: Year | None = None
    """The first year whose errors have another variance. With it the fit is by two-stage GLS."""

    def shown(self) -> tuple[str, ...]:
        return self.measures or tuple(MODELS if self.show == "models" else INDEXES)

    @model_validator(mode="after")
    def _one_kind_of_row(self) -> Self:
        if self.population:
            self.population.death()
        if len({name in INDEXES for name in self.shown()}) > 1:
            message = "indexes are by year and their models by order, so they share no rows"
            raise Invalid(message, "put them in two tables", "measures")
        if len(set(self.orders)) < len(self.orders):
            raise Invalid("`orders` lists one twice", "list each once", "orders")
        if self.base_year and self.base_year.is_open:
            raise Invalid("`base_year` has no end", "list the years", "base_year")
        return self
