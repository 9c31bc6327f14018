"""Tables with a column for each way out: the multiple-decrement table and the workforce."""

from collections import Counter
from collections.abc import Mapping
from functools import partial
from typing import Any, ClassVar, Self

from pydantic import model_validator

from wltlang.model.node import Invalid
from wltlang.model.population import Population
from wltlang.model.ranges import Ages, Word, Years
from wltlang.model.table import ByAge, Symbol, Table
from wltlang.units import Kind, Unit

MOVES = ("moved_in", "moved_out")  # columns only where the population has transitions
_AXES = ("scenario", "sex", "year", "born", "age", "percentile")


class ByCause(Table):
    derived: ClassVar[tuple[str, ...]] = ("causes",)

    population: Population
    """Who is followed."""
    causes: tuple[str, ...] = ()  # columns are named after the decrements, so names are content

    @model_validator(mode="before")
    @classmethod
    def _name_causes(cls, fields: dict[str, Any]) -> dict[str, Any]:
        decrements = fields["population"].decrements
        return fields | {"causes": tuple(d.where.name or d.kind for d in decrements)}

    def columns(self) -> list[tuple[str, Symbol]]:
        raise NotImplementedError

    def offered(self) -> Mapping[str, Symbol]:
        return dict(self.columns())

    @model_validator(mode="after")
    def _distinct_columns(self) -> Self:
        for name, times in Counter([*_AXES, *(name for name, _ in self.columns())]).items():
            if times > 1:
                message = f"a decrement would give this table a second column `{name}`"
                raise Invalid(message, "rename the decrement", "population", "E700")
        return self


def _check_rows(population: Population, ages: Ages | None) -> None:
    followed = population.ages.extent
    for age in ages.points if ages else ():
        if not followed.first <= age <= followed.last:
            message = f"age {age} is outside the population, whose ages are {followed}"
            raise Invalid(message, "show fewer ages, or widen the population's", "ages")


class MultipleDecrement(ByCause, ByAge):
    """A service table: survivors, and exits by cause, where the causes compete."""

    word = "multiple_decrement"
    symbols = {  # noqa: RUF012
        "l": Symbol("those still in the group", decimals=0, kind=Kind.AT_FIRST_AGE),
        "q": Symbol("probability of leaving, by any cause", Unit.PROBABILITY, 5, Kind.OVER_GROUP),
        "d": Symbol("exits, by any cause", decimals=0, kind=Kind.TOTAL),
    }

    entry_ages: Ages | None = None
    """The ages at which the axes in `advances` are 0; by default the population's first."""

    def columns(self) -> list[tuple[str, Symbol]]:
        pairs = zip(self.causes, self.population.decrements, strict=True)
        names = [name for name, decrement in pairs if decrement.kind != "net_migration"]
        chance = partial(Symbol, unit=Unit.PROBABILITY, decimals=5, kind=Kind.OVER_GROUP)
        return [
            *self.symbols.items(),
            *((f"d_{n}", Symbol(f"exits by {n}", decimals=0, kind=Kind.TOTAL)) for n in names),
            *((f"q_{n}", chance(f"probability of exit by {n}")) for n in names),
            *((f"single_{n}", chance(f"the same if {n} acted alone")) for n in names),
        ]

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        for decrement in self.population.decrements:
            if decrement.count is not None and decrement.kind != "net_migration":
                message = f"`{decrement.where.name}` is a count, which gives no probability"
                raise Invalid(message, "give it as `deaths` with `exposure`", "population", "E701")
        if not self.population.risks():
            message = f"`{self.population.where.name}` has no way out"
            raise Invalid(message, "add `decrements = …` to the population", "population", "E701")
        if self.entry_ages and not self.population.advances:
            message = f"nothing advances in `{self.population.where.name}`, so entry has no meaning"
            raise Invalid(message, "add `advances = service` to the population", "entry_ages")
        if self.entry_ages and (
            self.entry_ages.is_open or self.entry_ages.points[-1] > self.population.ages.last
        ):
            fix = f"list ages up to {self.population.ages.points[-1]}"
            raise Invalid("`entry_ages` run past the population's", fix, "entry_ages")
        _check_rows(self.population, self.ages)
        return self


class Workforce(ByCause):
    """A counted population aged year by year. Each decrement adds a column under its own name."""

    word = "workforce"
    symbols = {  # noqa: RUF012
        "count": Symbol("people at the start of the year", Unit.COUNT, 0),
        "count_low": Symbol("lower end of the interval for count", Unit.COUNT, 0),
        "count_high": Symbol("upper end of the interval for count", Unit.COUNT, 0),
        "income": Symbol("their total earnings", decimals=0, kind=Kind.TOTAL),
        "income_low": Symbol("lower end of the interval for income", decimals=0, kind=Kind.TOTAL),
        "income_high": Symbol("upper end of the interval for income", decimals=0, kind=Kind.TOTAL),
        "entrants": Symbol("entrants at the end of the year", Unit.COUNT, 0),
        "moved_in": Symbol("people who move in from another group during the year", Unit.COUNT, 0),
        "moved_out": Symbol("people who move out of the group during the year", Unit.COUNT, 0),
        "aged_out": Symbol("people who pass the last age during the year", Unit.COUNT, 0),
    }

    years: Years
    """The years shown. The projection starts in the year of the count."""
    by: tuple[Word, ...] = ()
    """The axes kept, such as `sex, age`. All others are summed over."""
    ages: Ages | None = None
    """The ages counted; all by default."""
    interval: float = 0.95
    """The probability between the `_low` and `_high` columns."""

    def columns(self) -> list[tuple[str, Symbol]]:
        *fixed, moved_in, moved_out, aged_out = self.symbols.items()
        earns = self.population.earnings is not None
        found = [column for column in fixed if earns or not column[0].startswith("income")]
        for name, decrement in zip(self.causes, self.population.decrements, strict=True):
            meaning = f"exits by {name} during the year"
            if decrement.kind == "net_migration":
                meaning = "net migration at the end of the year"
            found.append((name, Symbol(meaning, Unit.COUNT, 0)))
        found += [moved_in, moved_out] if self.population.transitions else []
        return found if self.population.ages.is_open else [*found, aged_out]

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        if self.population.count is None:
            message = f"`{self.population.where.name}` has no `count`"
            raise Invalid(message, "add `count = …` to the population", "population", "E701")
        for name in self.causes:
            if (name in self.symbols and name not in MOVES) or name.startswith("_"):
                message = f"a decrement's column cannot be called `{name}`"
                raise Invalid(message, "rename the decrement", "population", "E700")
        if self.years.is_open:
            raise Invalid("`years` has no end", "give a range, as in `2020..2050`", "years")
        if not 0 < self.interval < 1:
            raise Invalid("`interval` is not between 0% and 100%", "write it as `95%`", "interval")
        if len(set(self.by)) < len(self.by):
            raise Invalid("`by` lists one twice", "list each once", "by")
        _check_rows(self.population, self.ages)
        return self
