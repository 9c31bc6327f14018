"""Present values, and the cash flows behind them."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from wltlang import limits
from wltlang.model.node import Invalid
from wltlang.model.population import Population
from wltlang.model.ranges import Ages
from wltlang.model.table import ByLife, Symbol, Table
from wltlang.model.values import Amount, Factor, Step
from wltlang.units import Kind, Unit


class AYearOn(Step):
    """A present value at the next birthday, which a lump sum at the year's end has to buy."""

    moves_year: bool
    last_age: int | None  # after which nobody is left


class PresentValue(ByLife):
    """The value of future payments that depend on survival, or on the state that someone is in."""

    word = "present_value"
    derived: ClassVar[tuple[str, ...]] = ("causes",)
    symbols = {  # noqa: RUF012
        "value": Symbol("expected present value", decimals=None, kind=Kind.AT_FIRST_AGE),
        "sd": Symbol(
            "standard deviation of one person's value", decimals=None, kind=Kind.AT_FIRST_AGE
        ),
        "duration": Symbol("mean years to payment, weighted by value", kind=Kind.AT_FIRST_AGE),
    }

    population: Population
    """Who is followed, through all their decrements and transitions."""
    interest: Factor
    """The yearly rate, which may vary by `year`. By `term`, it is a curve of spot rates."""
    payment: Amount | None = None
    """An amount a year, level within a year of age."""
    on_exit: Amount | None = None
    """A lump sum on leaving. It may vary by `cause`, and by the state left."""
    on_entry: Amount | None = None
    """A lump sum at each entry into a state. It may vary by that state, and by `from`."""
    paid: Literal["in_advance", "in_arrears", "continuously"] = "in_advance"
    """When `payment` falls due."""
    per_year: int = Field(default=1, ge=1, le=365)
    """The number of instalments in a year."""
    fractions: Literal["uniform", "constant_force", "woolhouse"] = "uniform"
    """How exits fall within a year: evenly or at a constant force; or Woolhouse's two terms."""
    lump_sums: Literal["at_once", "mid_year", "year_end"] | None = None
    """When lump sums are paid. By default, at the end of the period that an instalment covers."""
    exact_age: float | None = Field(default=None, ge=0, le=limits.OLDEST_AGE)
    """One age, such as 52.4, in place of `ages`. Its row is that of the last birthday."""
    second_life: Population | None = None
    """Another life, independent of the first. The states are then `both`, `first` and `second`."""
    second_older_by: Amount | None = None
    """The whole years by which the second life is older, or if negative younger; 0 by default."""
    second_sex: Literal["opposite", "same"] | None = None
    """The sex of the second life, where its mortality varies by sex."""
    causes: tuple[str, ...] = ()  # `on_exit` selects decrements by name, so names are content

    @model_validator(mode="before")
    @classmethod
    def _name_causes(cls, fields: dict[str, Any]) -> dict[str, Any]:
        return fields | {"causes": tuple(d.where.name for d in fields["population"].risks())}

    def at_whole_ages(self) -> Self:
        """With `duration` a clock whatever its labels, and the row of any exact age in `ages`."""
        changes: dict[str, Any] = {"duration_from": self.duration_from or "each_age"}
        if self.exact_age is not None:
            age = int(self.exact_age)
            changes |= {"ages": Ages(points=(age,), last=age), "exact_age": None}
        return self.but(**changes)

    @model_validator(mode="after")
    def _pays_something(self) -> Self:
        if not (self.payment or self.on_exit or self.on_entry):
            fix = "add `payment = 1` for an annuity, or `on_exit = 1` for an insurance"
            raise Invalid(f"`{self.where.name}` pays nothing", fix, code="E660")
        if self.on_entry and not (self.population.transitions or self.second_life):
            message = f"`{self.population.where.name}` has no states to enter"
            fix = "give it `transitions`, or use `on_exit`"
            raise Invalid(message, fix, "on_entry", "E660")
        if self.paid == "continuously" and self.per_year > 1:
            message = "a payment made continuously has no instalments"
            raise Invalid(message, "remove this line, or pay `in_advance`", "per_year", "E660")
        for decrement in self.population.decrements:
            if decrement.count is not None and decrement.kind != "net_migration":
                message = f"`{decrement.where.name}` is a count, which gives no probability"
                raise Invalid(message, "give it as `deaths` with `exposure`", "population", "E701")
        return self

    @model_validator(mode="after")
    def _one_exact_age(self) -> Self:
        if self.exact_age is None:
            return self
        followed = self.population.ages.extent
        if self.ages or self.duration_from == "first_age":
            other = "ages" if self.ages else "duration_from"
            message = f"a table takes `exact_age` or `{other}`, not both"
            raise Invalid(message, "remove this line", other, "E661")
        if not followed.first <= int(self.exact_age) <= followed.last:
            message = f"age {self.exact_age:g} is outside the population, whose ages are {followed}"
            raise Invalid(message, "widen the population's `ages`", "exact_age", "E661")
        return self

    @model_validator(mode="after")
    def _two_lives(self) -> Self:
        if self.second_life is None:
            for field in ("second_older_by", "second_sex"):
                if getattr(self, field) is not None:
                    fix = "add `second_life = …`, or remove this line"
                    raise Invalid("there is no second life", fix, field, "E662")
            return self
        if self.duration_from == "first_age":
            message = "two lives have no one first age"
            raise Invalid(message, "remove this line", "duration_from", "E662")
        for field in ("population", "second_life"):
            if not leaves_only_by_death(lives := getattr(self, field)):
                message = (
                    f"each of two lives leaves only by death, and `{lives.where.name}` does not"
                )
                fix = "value the two lives in a table of their own, and use it in `on_exit`"
                raise Invalid(message, fix, field, "E662")
            if (death := lives.death()).timing in ("year_start", "year_end"):
                message = f"each of two lives dies in the course of a year, not at `{death.timing}`"
                raise Invalid(
                    message, f"remove the `timing` of `{death.where.name}`", field, "E662"
                )
        return self


def leaves_only_by_death(population: Population) -> bool:
    return not population.transitions and [d.kind for d in population.risks()] == ["death"]


_FLOWS = {
    "calendar_year": Symbol("the year", Unit.NUMBER, 0),
    "attained_age": Symbol("the age reached", Unit.NUMBER, 0),
    "alive": Symbol("chance of still being in the population", Unit.PROBABILITY, 4),
    "payment": Symbol("the amount a year, for those who are paid", decimals=None),
    "share_paid": Symbol("the part of that amount that is expected", Unit.PROBABILITY, 4),
    "lump_sums": Symbol("expected lump sums", decimals=None),
    "expected": Symbol("expected cash flow", decimals=None),
    "discount": Symbol("discount factor", Unit.NUMBER, 4),
    "lump_sum_discount": Symbol("discount factor of the lump sums", Unit.NUMBER, 4),
    "value": Symbol("present value of the year", decimals=None),
    "cumulative": Symbol("present value so far", decimals=None),
}


class CashFlows(Table):
    """The expected cash flows behind a present value, for each year of `duration`."""

    word = "cash_flows"
    symbols = _FLOWS

    of: PresentValue
    """The table of present values."""

    def offered(self) -> Mapping[str, Symbol]:
        of = self.of
        is_offered = {
            "calendar_year": bool(of.born or of.alive_in or of.years),
            "payment": bool(of.payment),
            "share_paid": bool(of.payment),
            "lump_sums": bool(of.on_exit or of.on_entry),
            "lump_sum_discount": bool(of.payment and (of.on_exit or of.on_entry)),
        }
        return {name: symbol for name, symbol in _FLOWS.items() if is_offered.get(name, True)}
