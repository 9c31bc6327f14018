"""The multistate, or increment-decrement, life table."""

from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import Field, model_validator

from wltlang.model.node import Invalid
from wltlang.model.population import Population
from wltlang.model.ranges import Age, Ages
from wltlang.model.table import ByAge, Symbol
from wltlang.units import Kind, Unit

_EXACT = Kind.AT_FIRST_AGE
_ON_REQUEST = ("q", "median")


class Multistate(ByAge):
    """Years in each state, by the state that one is in at each age: a Markov life table.

    It has the axes `from` and `state`, each with a `total`.
    """

    word = "multistate"
    symbols = {  # noqa: RUF012
        "l": Symbol("survivors in the state, by their first state", decimals=0, kind=_EXACT),
        "L": Symbol("person-years in the state at this age", decimals=0, kind=Kind.TOTAL),
        "q": Symbol("probability that they die or leave", Unit.PROBABILITY, 5, Kind.OVER_GROUP),
        "prevalence": Symbol("share of the survivors in the state", Unit.SHARE, 3),
        "e": Symbol("expected years in the state", kind=_EXACT),
        "sd": Symbol("standard deviation of one person's years in the state", kind=_EXACT),
        "median": Symbol("median of one person's years in the state", kind=_EXACT),
        "risk": Symbol("chance of ever being in the state", Unit.SHARE, 3, _EXACT),
        "first_entry": Symbol("mean age at first entry to the state", kind=_EXACT),
        "last_exit": Symbol("mean age at last exit from the state", kind=_EXACT),
    }

    population: Population
    """Who is followed. It has `transitions` along one axis, and a `start` for `from total`."""
    until: Age | None = None
    """The exact age at which counting stops, as 70 for the years before the 70th birthday."""
    timing: float | None = Field(default=None, ge=0, le=1)
    """The share of a year given to the state left, by those who move or die in it; else half."""
    spread: tuple[Annotated[float, "percentile", Field(gt=0, lt=100)], ...] = ()
    """Percentiles of one person's years in a state: `10, 90` adds `p10`, `p90` and `median`."""

    def levels(self) -> dict[str, float]:
        """The percentile behind each measure that is one."""
        return {"median": 50.0} | {f"p{x:g}".replace(".", "_"): x for x in self.spread}

    def offered(self) -> Mapping[str, Symbol]:
        return {
            **self.symbols,
            **{
                name: Symbol(f"percentile {level:g} of one person's years in it", kind=_EXACT)
                for name, level in self.levels().items()
                if name not in self.symbols
            },
        }

    def shown(self) -> tuple[str, ...]:
        usual = tuple(name for name in self.symbols if name not in _ON_REQUEST)
        return self.measures or (*usual, *(self.levels() if self.spread else ()))

    def followed(self) -> Population:
        """The population as far as `until`, beyond which it needs no data."""
        ages, until = self.population.ages, self.until
        if until is None:
            return self.population
        starts = range(ages.first, until) if len(ages.points) == 1 else ages.points
        points = (*(age for age in starts if age < until), until)
        return self.population.but(ages=Ages(points=points, last=until, where=ages.where))

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        followed = self.population.ages.extent
        if not self.population.transitions:
            message = f"`{self.population.where.name}` has no `transitions`"
            raise Invalid(message, "add `transitions = …` to the population", "population")
        for decrement in self.population.decrements:
            if decrement.count is not None and decrement.kind != "net_migration":
                message = f"`{decrement.where.name}` is a count, which gives no probability"
                raise Invalid(message, "give it as `deaths` with `exposure`", "population", "E701")
        if self.until is not None and not followed.first < self.until <= followed.last:
            message = f"counting cannot stop at {self.until}: the population's ages are {followed}"
            raise Invalid(message, "choose one of its ages after the first", "until")
        for age in self.ages.points if self.ages else ():
            if not followed.first <= age <= followed.last:
                message = f"age {age} is outside the population, whose ages are {followed}"
                raise Invalid(message, "show fewer ages, or widen the population's", "ages")
            if self.until is not None and age > self.until:
                message = f"age {age} is after {self.until}, where counting stops"
                raise Invalid(message, "show fewer ages, or raise `until`", "ages")
        return self
