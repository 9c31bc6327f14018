"""Series: a history in a known unit, and the socket for its future."""

import zlib
from typing import ClassVar, Literal, Self

from pydantic import model_validator

from wltlang.model.node import Invalid, Node
from wltlang.model.values import (
    Amount,
    Arithmetic,
    Count,
    Exposure,
    Probability,
    Rate,
    Share,
    Value,
)
from wltlang.units import Unit


class Future(Node):
    """Everything after a series' last observed year."""

    keyword = "projection"
    has_kinds = True
    suits: ClassVar[tuple[Unit, ...]] = tuple(Unit)
    stays_in_range: ClassVar[bool] = False  # by its own form, so that its values need no check

    def with_parts(self) -> "list[Future]":
        """This future, and those that it is made of."""
        parts = [child for child in self.children if isinstance(child, Future)]
        return [self, *(inner for part in parts for inner in part.with_parts())]

    def has_oldest_age(self) -> bool:
        return any(getattr(part, "oldest_age", None) for part in self.with_parts())

    def seed_for(self, series: "Series") -> int | None:
        """None where it draws no random numbers itself."""
        return getattr(self, "seed", None)


class Series(Value):
    future: Future | None = None
    """What follows the last observed year: `hold`, a schedule, a projection or a method."""

    @property
    def given(self) -> str:
        """The property that states the history."""
        return next(names[0] for names in self.one_of if getattr(self, names[0]) is not None)

    @property
    def history(self) -> Value:
        history: Value = getattr(self, self.given)
        return history

    @property
    def is_risk(self) -> bool:
        """Whether it is a probability or a rate of leaving, as mortality is."""
        return False

    @property
    def stream(self) -> int:
        """Keeps apart the random numbers of different kinds of series. It rests on no name."""
        return zlib.crc32(getattr(self, "kind", self.given).encode())

    def infer_unit(self) -> Unit:
        return Unit.RATE if self.given == "deaths" else Unit(self.given)


class Decrement(Series):
    """A way out of a population. Its kind, such as `death`, defaults to its name."""

    keyword = "decrement"
    one_of = (("probability",), ("rate",), ("deaths", "exposure"), ("count",))
    derived = ("kind",)

    kind: str
    probability: Probability | None = None
    """The chance of leaving by this cause, q."""
    rate: Rate | None = None
    """Exits per person-year, m."""
    deaths: Count | None = None
    """Exits counted, to be divided by `exposure`."""
    exposure: Exposure | None = None
    """Person-years at risk."""
    count: Count | None = None
    """A number of people."""
    per: Literal["year", "interval"] | None = None
    """Whether the probability for an age group is for each year of it, or for the whole group."""
    timing: Literal["year_start", "year_end", "uniform", "constant_force"] = "uniform"
    """When in the year the exits fall, where several decrements compete."""

    @model_validator(mode="after")
    def _per_is_for_probabilities(self) -> Self:
        if self.per == "interval" and self.probability is None:
            fix = "remove this line: rates and counts are for a year"
            raise Invalid("only a `probability` can be for a whole interval", fix, "per")
        return self

    @property
    def is_risk(self) -> bool:
        return self.count is None and self.kind != "net_migration"

    @property
    def history(self) -> Value:
        if self.deaths is None or self.exposure is None:
            return super().history
        return Arithmetic(left=self.deaths, operator="/", right=self.exposure, where=self.where)


class Assumption(Series):
    """Any other series: participation, earnings, a number of entrants."""

    keyword = "assumption"
    one_of = (("share",), ("amount",), ("count",), ("rate",))

    share: Share | None = None
    """A fraction of people, from 0% to 100%."""
    amount: Amount | None = None
    """Money, or any other quantity per person."""
    count: Count | None = None
    """A number of people."""
    rate: Rate | None = None
    """Events per person-year, such as births per woman."""
