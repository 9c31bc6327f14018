"""The standard mortality models beside Lee-Carter, and Li and Lee's coherent one."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from wltlang.model.futures.fitted import AgePeriod, MortalityModel
from wltlang.model.node import Invalid
from wltlang.model.ranges import Word
from wltlang.model.series import Decrement

_MOST_DIFFERENCES = 2


class Cbd(AgePeriod):
    """Cairns, Blake and Dowd: k1 + (age - mean age) k2, a straight line for the older ages."""

    word = "cbd"
    usual_link = "logit"
    has_level = False

    def age_shapes(self) -> tuple[str, ...]:
        return ("level", "slope")


class WithCohorts(AgePeriod):
    usual_order: ClassVar[tuple[int, int, int]] = (2, 0, 0)

    cohort_order: tuple[Annotated[int, Field(ge=0, le=4)], ...] | None = None
    """p, d, q of the cohorts' ARIMA: 1, 1, 0 for `apc` and `renshaw_haberman`, or else 2, 0, 0."""
    cohort_constant: bool = True
    """Whether that ARIMA has a mean, which is a drift where d is 1."""

    def cohort_arima(self) -> tuple[tuple[int, ...], bool]:
        return self.cohort_order or self.usual_order, self.cohort_constant

    @model_validator(mode="after")
    def _is_an_order(self) -> Self:
        order, _ = self.cohort_arima()
        if len(order) != 3 or order[1] > _MOST_DIFFERENCES:
            fix = "give the lags, up to two differences and the moving averages, as in `1, 1, 0`"
            raise Invalid("this is not the order of an ARIMA", fix, "cohort_order")
        if order[1] == _MOST_DIFFERENCES and self.cohort_constant:
            message = "with two differences, a constant makes the cohort terms a parabola"
            raise Invalid(message, "add `cohort_constant = false`", "cohort_order")
        return self


class Apc(WithCohorts):
    """Age, period and cohort: a(age) + k(year) + g(year of birth)."""

    word = "apc"
    usual_order = (1, 1, 0)

    def age_shapes(self) -> tuple[str, ...]:
        return ("level",)

    def cohort_powers(self) -> int:
        return 2


class M6(WithCohorts):
    """`cbd` with a term for each year of birth."""

    word = "m6"
    usual_link = "logit"
    has_level = False

    def age_shapes(self) -> tuple[str, ...]:
        return ("level", "slope")

    def cohort_powers(self) -> int:
        return 2


class M7(WithCohorts):
    """`cbd` with a third index for the curvature by age, and a term for each year of birth."""

    word = "m7"
    usual_link = "logit"
    has_level = False

    def age_shapes(self) -> tuple[str, ...]:
        return ("level", "slope", "curve")

    def cohort_powers(self) -> int:
        return 3


class Plat(WithCohorts):
    """Plat's model: a(age) + k1 + (mean age - age) k2 + g(year of birth)."""

    word = "plat"

    reduced: bool = True
    """If false, a third index moves the ages below the mean. That suits a fit of all adult ages."""

    def age_shapes(self) -> tuple[str, ...]:
        return ("level", "fall") if self.reduced else ("level", "fall", "young")

    def cohort_powers(self) -> int:
        return 3


class RenshawHaberman(WithCohorts):
    """Lee-Carter with a term for each year of birth: a(age) + b(age) k(year) + g."""

    word = "renshaw_haberman"
    usual_order = (1, 1, 0)

    cohort_trend: Literal["none", "free"] = "none"
    """`none` is Hunt and Villegas's constraint on g. With `free`, the fit often diverges."""

    def cohort_powers(self) -> int:
        return 2 if self.cohort_trend == "none" else 1


class LiLee(MortalityModel):
    """Coherent forecasts: groups share one Lee-Carter trend, and their departures from it fade."""

    word = "li_lee"

    over: tuple[Word, ...] | None = None
    """The axes whose groups share a trend, such as `sex` or `region`; all by default."""
    common: Decrement | None = None
    """The population that sets the trend, such as a region's nation; by default the groups' sum."""
    fit: Literal["svd", "poisson"] | None = None
    """Least squares, or the likelihood, which allows zeros and is the default given deaths."""

    @model_validator(mode="after")
    def _common_has_rates(self) -> Self:
        if self.common and self.common.count is not None:
            message = f"`{self.common.where.name}` is a count, and has no rates to learn from"
            raise Invalid(message, "give it as `deaths` with `exposure`", "common")
        return self
