"""The projection of a whole population."""

from collections.abc import Mapping
from typing import Literal, Self

from pydantic import model_validator

from wltlang.model.node import Invalid
from wltlang.model.population import Population
from wltlang.model.ranges import Ages, Word, Years
from wltlang.model.table import Symbol, Table
from wltlang.model.values import Amount, Value
from wltlang.units import Kind, Unit

SPLIT = ("due_to_size", "due_to_age_structure", "due_to_participation")
CHANGES = ("labour_force_change", *SPLIT)
_ON_REQUEST = ("births_by_mother", *CHANGES)
_OF_ALL_AGES = ("tfr", "e0", "median_age")


def _change(meaning: str) -> Symbol:
    return Symbol(meaning, decimals=0, kind=Kind.TOTAL)


class CohortComponent(Table):
    """A whole population with births, deaths and migrants, in steps as wide as its age groups."""

    word = "cohort_component"
    symbols = {  # noqa: RUF012
        "count": Symbol("people at the start of the year", Unit.COUNT, 0),
        "births": Symbol("births during the step", Unit.COUNT, 0),
        "deaths": Symbol("deaths during the step", Unit.COUNT, 0),
        "migration": Symbol("net migration during the step", Unit.COUNT, 0),
        "immigrants": Symbol("the part of migration that is `entrants`", Unit.COUNT, 0),
        "emigrants": Symbol("those who leave by `emigration`", Unit.COUNT, 0),
        "moves": Symbol("the part of migration that is `transitions`", Unit.COUNT, 0),
        "labour_force": Symbol("people in the labour force", Unit.COUNT, 0),
        "hours": Symbol("hours worked in the year", decimals=0, kind=Kind.TOTAL),
        "income": Symbol("earnings in the year", decimals=0, kind=Kind.TOTAL),
        "tfr": Symbol("total fertility rate"),
        "e0": Symbol("life expectancy at birth"),
        "median_age": Symbol("median age", decimals=1),
        "growth": Symbol("yearly rate of growth during the step", Unit.PERCENT, 4),
        "births_by_mother": Symbol("births, by the mother's age and labels", Unit.COUNT, 0),
        "labour_force_change": _change("change in the labour force since the first year shown"),
        "due_to_size": _change("part of that change due to the size of the population"),
        "due_to_age_structure": _change("part of that change due to age structure"),
        "due_to_participation": _change("part of that change due to participation"),
    }

    population: Population
    """Who is followed. It needs `count`, `fertility`, `boys_per_girl` and a death decrement."""
    years: Years
    """The years shown. The projection starts in the year of the count."""
    by: tuple[Word, ...] = ()
    """The axes kept, such as `sex, age`. All others are summed over."""
    ages: Ages | None = None
    """The ages counted; all by default."""
    a0: Amount | Literal["andreev_kingkade", "coale_demeny", "half", "constant_force"] | None = None
    """As in a life table."""
    ax: Amount | Literal["greville", "half", "constant_force"] | None = None
    """As in a life table."""
    mothers: Literal["at_risk", "with_migrants"] = "at_risk"
    """Women who migrate at a step's end bear no children in it, or count for half of it."""

    def offered(self) -> Mapping[str, Symbol]:
        population = self.population
        works = population.participation is not None
        has = {
            "immigrants": population.entrants is not None,
            "emigrants": any(d.kind == "emigration" for d in population.decrements),
            "moves": bool(population.transitions),
            "hours": population.hours is not None,
            "income": population.earnings is not None,
            **dict.fromkeys(("labour_force", *CHANGES), works),
            **dict.fromkeys(_OF_ALL_AGES, "age" not in self.by),
        }
        return {name: symbol for name, symbol in self.symbols.items() if has.get(name, True)}

    def shown(self) -> tuple[str, ...]:
        return self.measures or tuple(name for name in self.offered() if name not in _ON_REQUEST)

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        check_whole(self.population)
        if self.years.is_open:
            raise Invalid("`years` has no end", "give a range, as in `2020..2050`", "years")
        if len(set(self.by)) < len(self.by):
            raise Invalid("`by` lists one twice", "list each once", "by")
        return self


_NEEDED = {
    "count": "add `count = …` to the population",
    "fertility": "add `fertility = …` to the population; one without births is a `workforce`",
    "boys_per_girl": "add it to the population; `boys_per_girl = 1.05` is usual",
}


def check_whole(population: Population) -> None:
    """Whether a population has all that its projection needs, and nothing that it would ignore."""
    name = population.where.name

    def refuse(message: str, fix: str) -> Invalid:
        return Invalid(message, fix, "population", "E760")

    for field, fix in _NEEDED.items():
        if getattr(population, field) is None:
            raise refuse(f"`{name}` has no `{field}`", fix)
    population.death()
    if population.ages.first != 0:
        message = f"the ages of `{name}` start at {population.ages.first}, and births enter at 0"
        raise refuse(message, "give it all ages, as in `0..100+`; the table's `ages` choose some")
    if population.entrants is not None and not isinstance(population.entrants, Value):
        message = f"the `entrants` of `{name}` are a rule for a workforce"
        raise refuse(message, "give a count of immigrants, or remove them: births fill age 0")
    if population.advances:
        raise refuse(f"`{name}` has `advances`, and here only age advances", "use a `workforce`")
    for decrement in population.decrements:
        own = decrement.where.name
        if decrement.kind not in ("death", "net_migration", "emigration"):
            fix = f"if they leave the population, write `decrement {own}: emigration`"
            fix += "; if they only change status, use a `transition`"
            raise refuse(f"`{own}` is neither death nor migration", fix)
