"""Nodes that stand for a labelled array."""

from functools import cached_property, reduce
from typing import Annotated, Literal

from pydantic import Field

from wltlang import units
from wltlang.model.node import Node
from wltlang.model.ranges import Selector
from wltlang.units import Unit


class Value(Node):
    @cached_property
    def unit(self) -> Unit:
        """The unit as far as the spec tells it. Raises UnitError where units do not fit."""
        return self.infer_unit()

    def infer_unit(self) -> Unit:
        return Unit.UNKNOWN


Share = Annotated[Value, Unit.SHARE]
Probability = Annotated[Value, Unit.PROBABILITY]
Rate = Annotated[Value, Unit.RATE]
Count = Annotated[Value, Unit.COUNT]
Exposure = Annotated[Value, Unit.EXPOSURE]
Amount = Annotated[Value, Unit.AMOUNT]
Factor = Annotated[Value, Unit.NUMBER]  # a ratio or a rate of change


class Number(Value):
    value: float
    written: Unit = Field(default=Unit.NUMBER, exclude=True)  # `5%` and `0.05` are one node

    def infer_unit(self) -> Unit:
        return self.written


class AxisValue(Value):
    """`age`, `year` or `born` in arithmetic."""

    axis: Literal["age", "year", "born"]

    def infer_unit(self) -> Unit:
        return Unit.NUMBER


class Arithmetic(Value):
    left: Value
    operator: Literal["+", "-", "*", "/", "^"]
    right: Value

    def infer_unit(self) -> Unit:
        return units.combine(self.operator, self.left.unit, self.right.unit)


class Step(Value):
    """A value made from another, piped or called. Its unit is that of its input."""

    of: Value
    """The value that the step works on."""

    def infer_unit(self) -> Unit:
        return self.of.unit


class Select(Step):
    selector: Selector


class Predicate(Value):
    """`age + service >= 85`, which is 1 where it holds and 0 where it does not."""

    left: Value
    operator: Literal["<", "<=", "==", "!=", ">=", ">", "and", "or"]
    right: Value

    def infer_unit(self) -> Unit:
        units.common(self.left.unit, self.right.unit)
        return Unit.NUMBER


class ConditionalSelector(Selector):
    """`male, where age + service >= 85`: the cells of the terms in which a condition holds."""

    condition: Predicate

    @property
    def is_otherwise(self) -> bool:
        return False

    def __str__(self) -> str:
        terms = [super().__str__()] if self.terms else []
        return ", ".join([*terms, f"where {self.condition.where.written}"])


class Case(Node):
    selector: Selector
    value: Value


class Cases(Value):
    cases: tuple[Case, ...]

    def infer_unit(self) -> Unit:
        return reduce(units.common, (case.value.unit for case in self.cases))


class History(Value):
    """`last` or `observed` in a schedule, which the series that uses the schedule fills in."""

    part: Literal["last", "observed"]


class Latest(Step):
    """A value in the last year that it has."""


class Equation(Node):
    """`a == b`"""

    left: Value
    right: Value


class Pooled(Step):
    """Counts with every age from `oldest` on summed into one open group."""

    oldest: int
