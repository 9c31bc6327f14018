"""What all kinds of table share."""

from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from wltlang.diagnostics import suggestion
from wltlang.model.node import Invalid, Node
from wltlang.model.population import Population
from wltlang.model.ranges import Ages, Word, Years
from wltlang.model.values import Value
from wltlang.units import Kind, Unit


class Symbol:
    """A measure that a kind of table offers."""

    def __init__(
        self,
        meaning: str,
        unit: Unit = Unit.AMOUNT,
        decimals: int | None = 2,
        kind: Kind = Kind.UNKNOWN,  # what the figure for an age group is, if the unit does not say
    ) -> None:
        self.meaning, self.unit, self.decimals, self.kind = meaning, unit, decimals, kind


class Table(Node):
    """A result."""

    keyword = "table"
    has_kinds = True
    symbols: ClassVar[Mapping[str, Symbol]] = {}

    measures: tuple[Word, ...] | None = None
    """The columns shown; all by default."""
    scenarios: tuple[Word, ...] | None = None
    """The scenarios shown; all by default. The unchanged spec is `base`."""
    percentiles: tuple[Annotated[float, "percentile", Field(ge=0, le=100)], ...] = (5.0, 50.0, 95.0)
    """The percentiles shown where a future is stochastic."""

    def offered(self) -> Mapping[str, Symbol]:
        return self.symbols

    def shown(self) -> tuple[str, ...]:
        return self.measures or tuple(self.offered())

    def compared(self) -> "Table | None":
        """In a table about another, the one whose measures make its `measure` axis."""
        return None

    def formula_of(self, measure: str) -> Value | None:
        """Where a measure is one that the user wrote."""
        return None

    @model_validator(mode="after")
    def _known_measures(self) -> Self:
        for name in self.measures or ():
            if name not in self.offered():
                fix = suggestion(name, self.offered())
                raise Invalid(f"this table has no measure `{name}`", fix, "measures", "E211")
        for field in ("measures", "scenarios", "percentiles"):
            items = getattr(self, field) or ()
            if len(set(items)) < len(items):
                raise Invalid(f"`{field}` lists one twice", "list each once", field)
        return self


class ByAge(Table):
    """A table whose rows are ages, in calendar years or in cohorts."""

    rivals: ClassVar[tuple[tuple[str, ...], ...]] = (("years", "born"),)

    years: Years | None = None
    """The calendar years of a period table."""
    born: Years | None = None
    """The years of birth of a cohort table, in which age x is read in year born + x."""
    ages: Ages | None = None
    """The rows shown; all by default."""

    @model_validator(mode="after")
    def _period_or_cohort(self) -> Self:
        if self.years and self.born:
            fix = "keep `years` for a period table, or `born` for a cohort table"
            raise Invalid("a table takes `years` or `born`, not both", fix, "born")
        for field in ("years", "born"):
            if (chosen := getattr(self, field)) and chosen.is_open:
                raise Invalid(f"`{field}` has no end", "give a range, as in `2000..2050`", field)
        return self


class ByLife(ByAge):
    """A table that follows someone from the age of each row, for the rest of their life."""

    rivals = (("years", "born", "alive_in"), ("ages", "exact_age"))

    population: Population
    alive_in: Years | None = None
    """The year in which people have the age of each row. Each age then follows its own cohort."""
    duration_from: Literal["each_age", "first_age"] | None = None
    """Whether `duration` is 0 at each row's age, as by default, or at the population's first."""

    @model_validator(mode="after")
    def _one_clock(self) -> Self:
        if self.alive_in and (self.years or self.born):
            message = f"a table takes `{'born' if self.born else 'years'}` or `alive_in`, not both"
            raise Invalid(message, "keep one of them", "alive_in")
        if self.alive_in and self.alive_in.is_open:
            raise Invalid("`alive_in` has no end", "give a year, or a range", "alive_in")
        if self.alive_in and self.duration_from == "first_age":
            message = "one life from the first age is one cohort, and `alive_in` has many"
            raise Invalid(message, "name its year of birth with `born`", "alive_in")
        followed = self.population.ages.extent
        for age in self.ages.points if self.ages else ():
            if not followed.first <= age <= followed.last:
                message = f"age {age} is outside the population, whose ages are {followed}"
                raise Invalid(message, "show fewer ages, or widen the population's", "ages")
        return self


class Measure(Value):
    """`cohort.ewf`"""

    table: Table
    name: str

    def table_showing_it(self) -> Table:
        """The table, made to show this measure if it does not."""
        is_shown = self.name in self.table.shown()
        return self.table if is_shown else self.table.but(measures=(self.name,))

    def infer_unit(self) -> Unit:
        return self.table.offered()[self.name].unit
