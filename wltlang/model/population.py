"""The `population` block."""

from typing import Literal, Self

from pydantic import Field, model_validator

from wltlang.model.hiring import Hiring
from wltlang.model.node import Invalid, Node
from wltlang.model.ranges import Ages, Word
from wltlang.model.series import Decrement
from wltlang.model.transition import Transition
from wltlang.model.values import Amount, Count, Rate, Share, Value


class Population(Node):
    """Who is followed."""

    keyword = "population"

    ages: Ages
    """`50..109`, `0..100+`, groups such as `0, 1, 5..85+ step 5`, or `55+` for the data's own."""
    decrements: tuple[Decrement, ...] = ()
    """The ways out."""
    transitions: tuple[Transition, ...] = ()
    """The moves between states, grades or regions."""
    advances: tuple[Word, ...] = ()
    """The axes that go up by one each year, as age does, such as `service`."""
    start: Value | None = None
    """The mix of states at the first age, as shares or counts."""
    probabilities: Literal["single", "competing"] = "single"
    """Whether each decrement's probability is for its cause acting alone, or among the others."""
    radix: float = Field(default=100_000.0, gt=0, le=1e15)
    """The number alive at the first age of a life table."""
    participation: Share | None = None
    """The share in the labour force."""
    count: Count | None = None
    """The people counted."""
    entrants: Count | Hiring | Literal["hold"] | None = None
    """People who join each year; `hold` repeats the youngest age's count, and `top_up` hires."""
    earnings: Amount | None = None
    """Income per person and year."""
    disability: Share | None = None
    """The share with a disability, for a `dependency` table."""
    fertility: Rate | None = None
    """Yearly births per woman, by age."""
    boys_per_girl: Amount | None = None
    """The sex ratio at birth, such as 1.05."""
    newborns: tuple[Transition, ...] = ()
    """Gives some of the newborn another label than their mother's, which is the `from`."""
    hours: Amount | None = None
    """Hours worked a year, per member of the labour force."""

    @model_validator(mode="after")
    def _each_listed_once(self) -> Self:
        for field in ("decrements", "transitions"):
            names = [series.where.name for series in getattr(self, field) if series.where.name]
            for name in names:
                if names.count(name) > 1:
                    raise Invalid(f"`{name}` is listed twice", "list it once", field)
        return self

    @model_validator(mode="after")
    def _can_advance(self) -> Self:
        for name in self.advances:
            if name in ("age", "year", "born", "sex"):
                fix = "list axes of your own, such as `service`; age advances by itself"
                raise Invalid(f"`{name}` cannot be listed here", fix, "advances", "E723")
            if self.advances.count(name) > 1:
                raise Invalid(f"`{name}` is listed twice", "list it once", "advances")
            if any(transition.along == name for transition in self.transitions):
                message = f"`{name}` advances, and a transition moves people along it too"
                raise Invalid(message, "keep one of the two", "advances", "E723")
        return self

    @model_validator(mode="after")
    def _moves_add_up(self) -> Self:
        first: dict[str, Transition] = {}
        for one in self.transitions:
            other = first.setdefault(one.along, one)
            if (other.unit, other.step) != (one.unit, one.step):
                names = f"`{other.where.name}` and `{one.where.name}`"
                message = f"{names} both move people along {one.along}, but cannot be added up"
                fix = "give both as rates, or both as probabilities or counts with the same `step`"
                raise Invalid(message, fix, "transitions", "E740")
        return self

    @model_validator(mode="after")
    def _competing_are_probabilities(self) -> Self:
        for decrement in self.risks() if self.probabilities == "competing" else ():
            if decrement.probability is None:
                message = f"`{decrement.where.name}` is a rate, not a competing probability"
                fix = "give it as `probability = …`, or remove this line"
                raise Invalid(message, fix, "probabilities")
        return self

    def risks(self) -> tuple[Decrement, ...]:
        """The decrements that act by chance, and so compete."""
        return tuple(d for d in self.decrements if d.kind != "net_migration" and d.count is None)

    def death(self) -> Decrement:
        """The decrement that life tables are built from."""
        deaths = [decrement for decrement in self.decrements if decrement.kind == "death"]
        if len(deaths) != 1:
            message = f"`{self.where.name}` has {len(deaths) or 'no'} decrements of kind `death`"
            fix = "list exactly one in its `decrements`, declared as `decrement name: death`"
            raise Invalid(message, fix, "population")
        if deaths[0].count is not None:
            message = f"`{deaths[0].where.name}` is a count, which makes no life table"
            raise Invalid(message, "give it as `deaths` with `exposure`", "population")
        if self.probabilities == "competing" and len(self.risks()) > 1:
            message = f"`{self.where.name}` has competing probabilities, which make no life table"
            fix = f"use `single_{deaths[0].where.name}` of a `multiple_decrement` table instead"
            raise Invalid(message, fix, "population")
        return deaths[0]
