"""Dependency ratios."""

from collections.abc import Mapping
from typing import Self

from pydantic import Field, model_validator

from wltlang.bands import OPEN, merged
from wltlang.model.node import Invalid, Node
from wltlang.model.population import Population
from wltlang.model.ranges import Ages, Word, Years
from wltlang.model.table import Symbol, Table
from wltlang.model.tables.cohort_component import CohortComponent, check_whole
from wltlang.model.values import Arithmetic, Number, Value
from wltlang.units import Unit

_ON_REQUEST = ("ydr", "tdr")


class MovingAges(Node):
    """`15..pension_age - 1` or `pension_age..100+`, whose ends may be any values."""

    first: Value
    last: Value | None = None


class Dependency(Table):
    """Dependency ratios: each sex over the denominator of both, and their `total`."""

    word = "dependency"
    symbols = {  # noqa: RUF012
        "odr": Symbol("the old, per person of working age", Unit.UNKNOWN, 3),
        "ydr": Symbol("the young, per person of working age", Unit.UNKNOWN, 3),
        "tdr": Symbol("the young and the old, per person of working age", Unit.UNKNOWN, 3),
        "aodr": Symbol("the old who do not work, per worker of working age", Unit.UNKNOWN, 3),
        "poadr": Symbol("people near the end of life, per other adult", Unit.UNKNOWN, 3),
        "addr": Symbol("adults with a disability, per adult without", Unit.UNKNOWN, 3),
    }

    population: Population
    """Who is counted. `aodr` needs its `participation`, `poadr` its deaths, `addr` `disability`."""
    years: Years | None = None
    """The years shown."""
    working_ages: MovingAges | Ages = Ages(points=tuple(range(15, 65)), last=64)
    """The denominator of `odr`, `ydr`, `tdr` and `aodr`: `15..64` by default."""
    old_ages: MovingAges | Ages = Ages(points=(65,), last=OPEN)
    """The numerator of `odr` and `aodr`: `65+` by default."""
    adult_ages: MovingAges | Ages = Ages(points=(20,), last=OPEN)
    """Who counts in `poadr` and `addr`: `20+` by default."""
    remaining_life: float = Field(default=15.0, gt=0)
    """The life expectancy at or below which `poadr` counts a person as old."""
    by: tuple[Word, ...] | None = None
    """The axes that have ratios of their own, beside sex; all by default."""
    projection: CohortComponent | None = None
    """For a population with `fertility`: the table whose `a0`, `ax` and `mothers` project it."""

    def offered(self) -> Mapping[str, Symbol]:
        population = self.population
        has = {
            **dict.fromkeys(("odr", "ydr", "tdr"), True),
            "aodr": population.participation is not None,
            "poadr": any(d.kind == "death" and d.count is None for d in population.decrements),
            "addr": population.disability is not None,
        }
        return {name: symbol for name, symbol in self.symbols.items() if has[name]}

    def shown(self) -> tuple[str, ...]:
        return self.measures or tuple(name for name in self.offered() if name not in _ON_REQUEST)

    @property
    def young_ages(self) -> MovingAges | Ages:
        """Everyone below the working ages."""
        working = self.working_ages
        if isinstance(working, Ages):
            return Ages(points=tuple(range(working.first)), last=working.first - 1)
        zero, one = (Number(value=value, where=working.where) for value in (0, 1))
        last = Arithmetic(left=working.first, operator="-", right=one, where=working.first.where)
        return MovingAges(first=zero, last=last, where=working.where)

    def limits(self) -> tuple[str, ...]:
        """The age limits that the measures shown use."""
        users = {
            "working_ages": {"odr", "ydr", "tdr", "aodr"},
            "old_ages": {"odr", "tdr", "aodr"},
            "young_ages": {"ydr", "tdr"},
            "adult_ages": {"poadr", "addr"},
        }
        return tuple(field for field, names in users.items() if names.intersection(self.shown()))

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        name, followed = self.population.where.name, self.population.ages.extent
        if self.population.count is None:
            fix = "add `count = …` to the population"
            raise Invalid(f"`{name}` has no `count`", fix, "population", "E701")
        if self.years and self.years.is_open:
            raise Invalid("`years` has no end", "give a range, as in `2020..2050`", "years")
        if "poadr" in self.shown():
            self.population.death()
        if self.projection and self.projection.population != self.population:
            message = f"`{self.projection.where.name}` projects another population than `{name}`"
            raise Invalid(message, "give both tables the same `population`", "projection", "E760")
        if self.population.fertility is not None:
            check_whole(self.population)
        if "young_ages" in self.limits():
            self._check_the_young()
        fixed = {f: ages for f in self.limits() if isinstance(ages := getattr(self, f), Ages)}
        for field, ages in fixed.items():
            if not ages.is_open and merged(ages.bands()) != [ages.extent]:
                raise Invalid(f"`{field}` has holes", "give one range, as in `15..64`", field)
            end = ages.first if ages.is_open else ages.last
            if ages.first < followed.first or end > followed.last:
                message = f"`{field}` are {ages.extent}, and the ages of `{name}` only {followed}"
                raise Invalid(message, f"set `{field}` within them, or widen the population", field)
        if not {"working_ages", "old_ages"} <= fixed.keys():
            return self
        working, old = fixed["working_ages"].extent, fixed["old_ages"].extent
        if working.overlap(old):
            field = "old_ages" if "old_ages" in self.where.properties else "working_ages"
            fix = "set both `working_ages` and `old_ages`, as in `15..59` and `60+`"
            raise Invalid(f"the working ages {working} overlap the old ages {old}", fix, field)
        return self

    def _check_the_young(self) -> None:
        name, followed = self.population.where.name, self.population.ages.extent
        if followed.first > 0:
            message = f"the young are counted from birth, and the ages of `{name}` are {followed}"
            raise Invalid(message, "begin the population's `ages` at 0", "measures")
        if isinstance(self.working_ages, Ages) and self.working_ages.first == 0:
            fix = "begin them later, as in `15..64`"
            raise Invalid("nobody is younger than the working ages", fix, "working_ages")
