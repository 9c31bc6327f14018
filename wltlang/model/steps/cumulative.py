"""Running sums."""

from typing import Literal

from wltlang.model.ranges import Word
from wltlang.model.values import Step
from wltlang.units import Unit


def unit_of_running_sum(unit: Unit) -> Unit:
    """It is no longer a share, nor a count that may be added up over its ages."""
    if unit in (Unit.NUMBER, Unit.PERCENT):
        return Unit.NUMBER
    return Unit.AMOUNT if unit.adds_up or unit is Unit.AMOUNT else Unit.UNKNOWN


class Cumulative(Step):
    """The sum so far along one axis, each cell's own figure included."""

    word = "cumulative"

    over: Word = "year"
    """`age`, `year`, `born`, or an axis of numbers such as `duration`."""
    from_: Literal["first", "last"] = "first"
    """The end at which the sum starts. From the last age, `L` gives `T`."""
    per: Literal["year", "interval"] | None = None
    """Whether a rate or share for a group counts for each of its ages or years, or once."""

    def infer_unit(self) -> Unit:
        return unit_of_running_sum(self.of.unit)
