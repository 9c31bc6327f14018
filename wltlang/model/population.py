"""The `population` block."""

from typing import Literal, Self

from pydantic import Field, model_validator

from wltlang.model.node import Invalid, Node
from wltlang.model.ranges import Ages
from wltlang.model.series import Decrement
from wltlang.model.values import Amount, Count, Share


class Population(Node):
    """Who is followed."""

    keyword = "population"

    ages: Ages
    """`50..109`, `0..100+`, groups such as `0, 1, 5..85+ step 5`, or `55+` for the data's own."""
    decrements: tuple[Decrement, ...] = ()
    """The ways out."""
    radix: float = Field(default=100_000.0, gt=0, le=1e15)
    """The number alive at the first age of a life table."""
    participation: Share | None = None
    """The share in the labour force."""
    count: Count | None = None
    """The people counted."""
    entrants: Count | Literal["hold"] | None = None
    """People who join each year; `hold` repeats the youngest age's count."""
    earnings: Amount | None = None
    """Income per person and year."""

    @model_validator(mode="after")
    def _each_decrement_once(self) -> Self:
        names = [decrement.where.name for decrement in self.decrements if decrement.where.name]
        for name in names:
            if names.count(name) > 1:
                raise Invalid(f"`{name}` is listed twice", "list it once", "decrements")
        return self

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
        return deaths[0]
