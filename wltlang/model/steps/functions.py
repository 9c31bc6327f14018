"""Functions of each cell, and reductions over an axis."""

from typing import Literal

from wltlang.model.ranges import Word
from wltlang.model.values import Step
from wltlang.units import Unit


class Function(Step):
    def infer_unit(self) -> Unit:
        return Unit.NUMBER if self.of.unit in (Unit.NUMBER, Unit.PERCENT) else Unit.UNKNOWN


class Log(Function):
    """The natural logarithm."""

    word = "log"


class Exp(Function):
    """The exponential."""

    word = "exp"


class Sqrt(Function):
    """The square root."""

    word = "sqrt"


class Abs(Function):
    """The size, without the sign."""

    word = "abs"


class Reduction(Step):
    over: tuple[Word, ...] = ("year",)
    """The axes to reduce. `total` is left out where the two sexes are there."""


class Sum(Reduction):
    """The sum. A group counts once, unless `per = year`."""

    word = "sum"

    per: Literal["year", "interval"] | None = None
    """Whether a rate or share for a group counts for each of its ages or years, or once."""


class Mean(Reduction):
    """The mean, in which a group counts for each of its ages or years."""

    word = "mean"


class Max(Reduction):
    """The highest value."""

    word = "max"


class Min(Reduction):
    """The lowest value."""

    word = "min"
