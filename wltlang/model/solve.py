"""The `solve` block."""

from collections.abc import Mapping
from typing import ClassVar, Self

from pydantic import model_validator

from wltlang.model.node import Invalid, Node
from wltlang.model.ranges import Word
from wltlang.model.table import Symbol, Table
from wltlang.model.values import Equation, Value
from wltlang.units import Unit


class Varied(Node):
    """`salary.future.rate`: anything that a scenario could set to a number."""

    path: tuple[str, ...]

    def __str__(self) -> str:
        return ".".join(self.path)


class Unknown(Value):
    """Stands where the input of a `solve` would, in all that its equation rests on."""

    solver: str
    in_percent: bool = False  # as its range is written

    def infer_unit(self) -> Unit:
        return Unit.NUMBER


class Condition(Equation):
    """An equation that rests on an `Unknown`."""

    unknown: Unknown


class Attempt(Value):
    """Numbers tried for an unknown: one for each combination of these labels."""

    labels: tuple[tuple[str, tuple[str, ...]], ...]
    numbers: tuple[float, ...]

    def infer_unit(self) -> Unit:
        return Unit.NUMBER


class Solve(Table):
    """The input that makes an equation hold, for each group and scenario."""

    keyword = "solve"
    summarises: ClassVar[bool] = True
    symbols = {  # noqa: RUF012
        "value": Symbol("the input at which the equation holds", Unit.UNKNOWN, None)
    }

    vary: Varied
    """The input, as a scenario would name it: `salary.future.rate`, or the name of a `let`."""
    between: tuple[float, float]
    """The range searched, as in `-5%..5%`."""
    until: Condition
    """The equation. A figure selected with `scenario` is not varied."""
    for_each: tuple[Word, ...] = ()
    """The axes of the equation, such as `sex`. Each group gets its own value."""

    def offered(self) -> Mapping[str, Symbol]:
        if self.until.unknown.in_percent:
            return {"value": Symbol(self.symbols["value"].meaning, Unit.PERCENT, 5)}
        return self.symbols

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        if self.between[0] == self.between[1]:
            raise Invalid("this range is a single number", "widen it", "between")
        return self
