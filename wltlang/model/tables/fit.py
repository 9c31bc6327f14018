"""What a projection has learnt."""

from collections.abc import Mapping
from typing import ClassVar, Literal, Self

from pydantic import model_validator

from wltlang.model.futures.fitted import Autoregressive, Fitted
from wltlang.model.node import Invalid
from wltlang.model.population import Population
from wltlang.model.ranges import Year
from wltlang.model.series import Future, Series
from wltlang.model.table import Symbol, Table
from wltlang.units import Unit

_LAGS_NAMED = 12  # at least, so that `measures` may name a lag that only some scenario has


def estimate(name: str, meaning: str, decimals: int = 4) -> dict[str, Symbol]:
    """A parameter and its standard error."""
    return {
        name: Symbol(meaning, decimals=decimals),
        f"{name}_se": Symbol(f"standard error of {name}", decimals=decimals),
    }


def lags(order: int, prefix: str = "", of: str = "") -> dict[str, Symbol]:
    found: dict[str, Symbol] = {}
    for i in range(1, order + 1):
        found |= estimate(f"{prefix}lag{i}", f"coefficient of the change{of} at lag {i}")
    return found


def _period_term(number: int, meaning: str, decimals: int) -> dict[str, Symbol]:
    return {
        **estimate(f"k{number}", f"the year's {meaning}", decimals),
        **estimate(f"drift{number}", f"the mean step of k{number}", decimals),
        f"sigma{number}": Symbol(f"standard deviation of a step of k{number}", decimals=decimals),
    }


def _cohort_lags(kind: str, meaning: str) -> dict[str, Symbol]:
    return {
        f"cohort_{kind}{lag}": Symbol(f"cohorts' {meaning} coefficient at lag {lag}", decimals=4)
        for lag in range(1, 5)
    }


_SYMBOLS = {
    **estimate("a", "the age's mean level, in log m or logit q"),
    **estimate("b", "the age's response to k", 5),
    **estimate("k", "the year's level of mortality", 3),
    **estimate("drift", "the mean step of k"),
    **_period_term(1, "level", 4),
    **_period_term(2, "slope by age", 6),
    **_period_term(3, "curvature, or level at young ages", 7),
    **estimate("g", "the cohort's term"),
    **_cohort_lags("ar", "autoregressive"),
    **_cohort_lags("ma", "moving-average"),
    "cohort_constant": Symbol("mean or drift of the cohort terms", decimals=5),
    "cohort_sigma": Symbol("standard deviation of a cohort's shock", decimals=4),
    "common_b": Symbol("the age's response to the common k", decimals=5),
    "common_k": Symbol("the year's level of mortality in all the groups", decimals=3),
    "persistence": Symbol("share of a group's own k that lasts to the next step", decimals=4),
    "own_sigma": Symbol("standard deviation of the shock to a group's own k", decimals=4),
    "residual": Symbol("deviance residual, scaled to a variance of 1"),
    "observed": Symbol("observed death rate, or figure of another series", Unit.RATE, 6),
    "fitted": Symbol("the same as fitted", Unit.RATE, 6),
    **estimate("change", "mean yearly change in log m"),
    **estimate("constant", "constant of the autoregression"),
    **lags(2),
    **lags(1, "index_", " in the index"),
    "steady_state": Symbol("yearly change in log m that the fit settles to", decimals=4),
    "root": Symbol("largest root of the group's own lags; stable below 1", decimals=3),
    "block_change": Symbol("mean yearly change in log m over the blocks", decimals=4),
    "block_sigma": Symbol("standard deviation of the blocks' yearly changes", decimals=4),
    "sigma": Symbol("standard deviation of one step's shock", decimals=4),
    "explained": Symbol("share of the variance of log m that b and k explain", Unit.SHARE, 3),
    "deviance": Symbol("Poisson or binomial deviance", decimals=3),
    "log_likelihood": Symbol("Poisson or binomial log-likelihood", decimals=3),
    "aic": Symbol("Akaike's information criterion; lower is better"),
    "bic": Symbol("Bayesian information criterion; lower is better"),
    "parameters": Symbol("free parameters", decimals=0),
    "observations": Symbol("cells fitted", decimals=0),
    "periods": Symbol("years or periods of history", decimals=0),
    "blocks": Symbol("blocks to draw from", decimals=0),
    "rounds": Symbol("iterations of the fit", decimals=0),
    "weight": Symbol("chance of this part of a mixture", Unit.SHARE, 3),
    "rmse": Symbol("root mean square error of this part in the backtest", decimals=None),
}


class Fit(Table):
    """A projection's parameters, their standard errors where they exist, and its diagnostics."""

    word = "fit"
    symbols = _SYMBOLS
    summarises: ClassVar[bool] = True

    population: Population | None = None
    """Whose mortality is fitted, just as for its life tables."""
    series: Series | None = None
    """The decrement or assumption fitted, in place of a population."""
    projection: Future | None = None
    """The method; by default the series' own future."""
    show: Literal["ages", "years", "cohorts", "residuals", "diagnostics"] | None = None
    """The parameters by age (the default), year or cohort; each cell; or the whole fit."""
    until: Year | None = None
    """Projects the terms for years, or for cohorts, up to this year, with their `percentiles`."""

    def offered(self) -> Mapping[str, Symbol]:
        orders = (node.order for node in self.walk() if isinstance(node, Autoregressive))
        order = max(_LAGS_NAMED, *orders, 0)
        return _SYMBOLS | lags(order) | lags(order, "index_", " in the index")

    @model_validator(mode="after")
    def _has_a_series(self) -> Self:
        if self.population and self.series:
            raise Invalid("give `population` or `series`, not both", "remove one", "series")
        if self.population:
            self.population.death()
        elif not self.series and not (
            isinstance(self.projection, Fitted) and self.projection.learn_from
        ):
            fix = "add `population = …`, or `series = …` with a decrement or an assumption"
            raise Invalid("this table does not say what is fitted", fix)
        if self.show and self.measures:
            raise Invalid("`measures` already says what is shown", "remove this line", "show")
        return self
