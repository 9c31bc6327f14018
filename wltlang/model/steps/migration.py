"""Net migration as what deaths and other exits leave unexplained."""

from typing import Literal, Self

from pydantic import model_validator

from wltlang.model.node import Invalid
from wltlang.model.series import Decrement
from wltlang.model.values import Count, Step
from wltlang.units import Unit


class EstimateMigration(Step):
    """Net migration from the counts of successive years: N(x + 1, t + 1) - N(x, t) p(x, t).

    It is labelled as a workforce table reads it: year t, and the age x + 1 at which people join.
    """

    word = "estimate_migration"

    of: Count
    """People by single age, in two or more successive years."""
    decrements: tuple[Decrement, ...] = ()
    """The ways out that are not migration, as single-decrement rates."""
    measure: Literal["count", "rate"] = "count"
    """People, or people per survivor who reaches the age."""

    def infer_unit(self) -> Unit:
        return Unit(self.measure)

    @model_validator(mode="after")
    def _act_by_chance(self) -> Self:
        for decrement in self.decrements:
            if decrement.count is not None or decrement.kind == "net_migration":
                message = f"`{decrement.where.name}` is no probability or rate of exit"
                raise Invalid(message, "leave it out of this list", "decrements", "E701")
        if len({id(decrement) for decrement in self.decrements}) < len(self.decrements):
            raise Invalid("a decrement is listed twice", "list each once", "decrements")
        return self
