"""Life tables and working life tables."""

from collections.abc import Mapping
from typing import Literal, Self

from pydantic import Field, model_validator

from wltlang.model.node import Invalid
from wltlang.model.population import Population
from wltlang.model.table import ByLife, Symbol
from wltlang.model.values import Amount, Count
from wltlang.units import Kind, Unit

_LIFE = {
    "m": Symbol("death rate", Unit.RATE, 5),
    "q": Symbol("probability of death", Unit.PROBABILITY, 5, kind=Kind.OVER_GROUP),
    "a": Symbol("years lived at this age by those who die at it", kind=Kind.AT_FIRST_AGE),
    "l": Symbol("survivors", decimals=0, kind=Kind.AT_FIRST_AGE),
    "d": Symbol("deaths", decimals=0, kind=Kind.TOTAL),
    "L": Symbol("person-years lived at this age", decimals=0, kind=Kind.TOTAL),
    "T": Symbol("person-years still to live", decimals=0, kind=Kind.AT_FIRST_AGE),
    "e": Symbol("life expectancy", kind=Kind.AT_FIRST_AGE),
    "median": Symbol("median remaining life", kind=Kind.AT_FIRST_AGE),
}
_WORKING_LIFE = {
    **{name: _LIFE[name] for name in ("l", "q", "L", "e")},
    "p": Symbol("participation rate", Unit.SHARE, 3),
    "f": Symbol("survivors in the labour force", decimals=0, kind=Kind.AT_FIRST_AGE),
    "n": Symbol("survivors not in the labour force", decimals=0, kind=Kind.AT_FIRST_AGE),
    "F": Symbol("person-years worked at this age", decimals=0, kind=Kind.TOTAL),
    "r": Symbol("net retirement rate", Unit.UNKNOWN, 3),
    "ewl": Symbol("working life expectancy, everyone", kind=Kind.AT_FIRST_AGE),
    "enl": Symbol("non-working life expectancy, everyone", kind=Kind.AT_FIRST_AGE),
    "ewf": Symbol("working life expectancy, those in the labour force", kind=Kind.AT_FIRST_AGE),
    "enf": Symbol("retirement expectancy, those in the labour force", kind=Kind.AT_FIRST_AGE),
    "ewl_share": Symbol("ewl as a share of e", Unit.SHARE, 3),
    "enl_share": Symbol("enl as a share of e", Unit.SHARE, 3),
    "enf_share": Symbol("enf as a share of e", Unit.SHARE, 3),
}
_IN_A_STATE = {
    "p": "share who are {}",
    "f": "survivors who are {}",
    "n": "survivors who are not {}",
    "F": "person-years lived {} at this age",
    "r": "net rate of ceasing to be {}",
    "ewl": "expected years {}",
    "enl": "expected years not {}",
    "ewf": "expected years {0}, for those who are {0}",
    "enf": "expected years not {0}, for those who are {0}",
    "ewl_share": "share of remaining life spent {}",
    "enl_share": "share of remaining life not spent {}",
}


def _standard_error(of: str) -> Symbol:
    return Symbol(f"standard error of {of}", decimals=3, kind=Kind.AT_FIRST_AGE)


class Life(ByLife):
    """A life table, period or cohort, single-year or abridged."""

    word = "life"
    symbols = _LIFE

    population: Population
    """Who is followed. The table uses its decrement of kind `death`."""
    a0: Amount | Literal["andreev_kingkade", "coale_demeny", "half", "constant_force"] | None = None
    """The part of a year that infants who die have lived. Andreev-Kingkade, unless `ax` says."""
    ax: Amount | Literal["greville", "half", "constant_force"] | None = None
    """Years lived in an interval by those who die in it: half a single year; Greville in groups."""
    boys_per_girl: float | None = Field(default=None, gt=0)
    """Adds both sexes together as `total`, from this ratio at the population's first age."""
    deaths: Count | None = None
    """The deaths counted at each age. Adds `e_se`, and mortality's part to `ewl_se`."""

    def offered(self) -> Mapping[str, Symbol]:
        return {**self.symbols, "e_se": _standard_error("e")} if self.deaths else self.symbols

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        self.population.death()
        return self


class WorkingLife(Life):
    """A life table whose years are split into those in and out of the labour force."""

    word = "working_life"
    symbols = _WORKING_LIFE

    method: Literal["exact_age", "sullivan"]
    """Whether participation is measured at the birthday or over the whole age interval."""
    sample_size: Count | None = None
    """The people surveyed in each age group. Adds `ewl_se` to a Sullivan table."""
    state: str | None = Field(default=None, min_length=1)
    """What those in `participation` are, if not at work, as `"disability-free"`. For headings."""

    def offered(self) -> Mapping[str, Symbol]:
        found = dict(super().offered())
        for name, words in _IN_A_STATE.items() if self.state else ():
            own = found[name]
            found[name] = Symbol(words.format(self.state), own.unit, own.decimals, own.kind)
        if self.sample_size and self.deaths:
            found |= {"ewl_se": _standard_error("ewl"), "enl_se": _standard_error("enl")}
        elif self.sample_size:
            found["ewl_se"] = _standard_error("ewl and of enl")
        return found

    @model_validator(mode="after")
    def _has_participation(self) -> Self:
        if self.population.participation is None:
            message = f"`{self.population.where.name}` has no `participation`"
            raise Invalid(message, "add `participation = …` to the population", "population")
        if self.sample_size and self.method != "sullivan":
            message = "the standard error is for Sullivan's method"
            raise Invalid(message, "use `method = sullivan`, or remove this line", "sample_size")
        return self
