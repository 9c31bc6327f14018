"""Forecasts that are fitted to a history."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from wltlang.model.futures.limits import Limited
from wltlang.model.node import Invalid
from wltlang.model.ranges import Ages, Year, Years
from wltlang.model.series import Future, Series
from wltlang.model.values import Share

USUAL_PATHS = 10_000
Paths = Annotated[int, Field(ge=1)]
Seed = Annotated[int, Field(ge=0)]


class Fitted(Future):
    summarises: ClassVar[bool] = True  # only the history of `learn_from` is read
    skips_years: ClassVar[bool] = False  # whether its history may have gaps

    history: Years | None = None
    """The years to learn from; all that are observed by default."""
    learn_from: Series | None = None
    """The series whose history is fitted; by default the one that this is the future of."""
    groups: Ages | None = None
    """The first ages of the groups fitted; the last is open. A group's change moves each age."""
    ages: Ages | None = None
    """The range of ages fitted; all in the data by default. Older ones follow the last of them."""
    weights: Share | None = None
    """How much each year of the history counts. 0% leaves a year out."""
    jump_off_year: Year | None = None
    """The year whose rates start the forecast; the last by default. Observed years stay."""
    excess_fades: float | None = Field(default=None, ge=0, le=1)
    """Keeps the last observed year's excess over the forecast, less this share of it a year."""
    scale: Literal["log", "logit", "linear"] | None = None
    """What is fitted: by default the log odds of a share, net migration itself, or else the log."""

    @property
    def starts_from_fit(self) -> bool:
        return False

    @model_validator(mode="after")
    def _ages_and_years_agree(self) -> Self:
        ages, groups = self.ages, self.groups
        if ages and len(ages.points) != ages.points[-1] - ages.first + 1:
            fix = "give one range, as in `55..89`, and pool ages with `groups`"
            raise Invalid("`ages` has gaps", fix, "ages")
        if ages and groups and (groups.first != ages.first or groups.points[-1] > ages.last):
            fix = f"start the first group at {ages.first}, and the last within {ages.extent}"
            raise Invalid("`groups` do not match `ages`", fix, "groups")
        if self.excess_fades is not None and not (self.jump_off_year or self.starts_from_fit):
            message = "a forecast that starts from the last observed rates has no excess to fade"
            fix = "add the last ordinary year, as in `jump_off_year = 2019`"
            raise Invalid(message, fix, "excess_fades")
        return self


class Stochastic(Fitted):
    stays_in_range = True

    paths: Paths | None = None
    """How many futures are simulated. With none, there is only the central forecast."""
    seed: Seed = 1
    """Chooses the random numbers. Series of one kind that have the same seed share them."""

    def simulated(self) -> int | None:
        return self.paths

    def seed_for(self, series: Series) -> int:
        return self.seed if series.is_risk else self.seed + (series.stream << 32)


class Trend(Limited, Fitted):
    """Each age group goes on at its mean yearly change in log m, or on its own `scale`."""

    word = "trend"
    skips_years = True


class BlockBootstrap(Stochastic):
    """Runs of past years are drawn at random, with the changes of all groups and both sexes."""

    word = "block_bootstrap"

    paths: Paths = USUAL_PATHS
    """How many futures are simulated."""
    block: int = Field(ge=1)
    """The years in a run."""
    donors: Ages | None = None
    """In each block, every group takes the changes of a random group of these ages, either sex."""


class Autoregressive(Stochastic):
    """A system of autoregressions in the changes of log rates, one for each group and sex."""

    word = "autoregressive"

    order: int = Field(default=1, ge=0, le=500)
    """The number of lags."""
    index_year: Year | None = None
    """Makes it a quasi-VAR: adds the lags of an index of all groups, with this year's weights."""
    fit: Literal["sur", "iterated_sur", "ols"] = "sur"
    """Seemingly unrelated regressions in two steps, or iterated; or each equation alone."""
    errors: Literal["residuals", "normal"] = "residuals"
    """Whether each year's shocks are a past year's residuals, or multivariate normal."""
    donors: Ages | None = None
    """Every group takes the steady state of a random group of these ages, of either sex."""
    redeal_every: int | None = Field(default=None, ge=1)
    """The years between deals of the steady states; by default they are dealt once."""

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if self.redeal_every and not self.donors:
            fix = "add the ages to deal from, as in `donors = 15+`"
            raise Invalid("`redeal_every` needs `donors`", fix, "redeal_every")
        if self.index_year and not self.order:
            raise Invalid("an index has no part without lags", "give `order = 1`", "index_year")
        return self


class MortalityModel(Stochastic):
    """A surface of mortality by age and year, whose terms for the years go on as time series."""

    skips_years = True
    joins_ages: ClassVar[bool] = True  # each age's forecast depends on which others are fitted

    jump_off: Literal["observed", "fitted"] = "observed"
    """Whether paths start from the last observed rates, or the fitted ones that end `history`."""
    drift_uncertainty: bool = False
    """Whether each path draws its own drift, by the standard error of the estimate."""
    bootstrap: int | None = Field(default=None, ge=2, le=10_000)
    """Fits so many samples of the deaths, which the paths take in turn."""
    older_ages: Literal["follow", "kannisto"] = "follow"
    """Above the ages fitted: the change of the last of them, or a curve through the last ten."""

    @property
    def starts_from_fit(self) -> bool:
        return self.jump_off == "fitted"

    @model_validator(mode="after")
    def _can_start(self) -> Self:
        if self.jump_off == "fitted" and self.learn_from:
            message = "the fitted rates are those of `learn_from`, not of the series projected"
            raise Invalid(message, "use `jump_off = observed`", "jump_off")
        if self.bootstrap and not self.paths:
            fix = "add `paths = 10_000`"
            raise Invalid("a bootstrap shows only in the spread of paths", fix, "bootstrap")
        return self


class AgePeriod(MortalityModel):
    """a(age) + Σ b(age) k(year) + g(year of birth). A member says which terms it has."""

    usual_link: ClassVar[Literal["log", "logit"]] = "log"
    has_level: ClassVar[bool] = True  # a(age)

    link: Literal["log", "logit"] | None = None
    """Log m with Poisson deaths, or logit q with binomial ones, as `cbd`, `m6` and `m7` have."""
    clip_cohorts: int = Field(default=0, ge=0)
    """Leaves out so many of the oldest and of the youngest cohorts, which have few cells."""

    def age_shapes(self) -> tuple[str, ...]:
        """Each b by name. With none, there is one that is fitted."""
        return ()

    def cohort_powers(self) -> int:
        """The powers of the year of birth that g is free of; 0 where there is no g."""
        return 0

    def cohort_arima(self) -> tuple[tuple[int, ...], bool]:
        """Its order, and whether it has a constant."""
        return (), False


class LeeCarter(AgePeriod):
    """log m = a(age) + b(age) k(year), fitted for each sex, with k a random walk with drift."""

    word = "lee_carter"

    fit: Literal["svd", "poisson"] = "svd"
    """Least squares on log rates, or the likelihood, which allows zeros and follows from `link`."""
    adjust: Literal["none", "total_deaths", "life_expectancy", "deaths_by_age"] = "none"
    """What each year's k is moved to match, after `svd`."""

    @model_validator(mode="before")
    @classmethod
    def _a_link_has_a_likelihood(cls, given: dict[str, Any]) -> dict[str, Any]:
        return {"fit": "poisson", **given} if given.get("link") else given

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if self.fit == "poisson" and self.adjust != "none":
            message = "a Poisson fit already matches the deaths, and takes no adjustment"
            raise Invalid(message, "remove this line, or use `fit = svd`", "adjust")
        for field in ("link", "clip_cohorts"):
            if self.fit == "svd" and getattr(self, field):
                message = f"`{field}` is for a fit of the deaths, not for least squares"
                raise Invalid(message, "use `fit = poisson`", field)
        return self
