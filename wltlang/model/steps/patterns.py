"""A total and a pattern, each of which may have its own future."""

from wltlang.model.ranges import Word
from wltlang.model.values import Step, Value
from wltlang.units import Unit


class SpreadBy(Step):
    """Shares a total out in proportion to a pattern, as migrants among ages and sexes."""

    word = "spread_by"

    pattern: Value
    """Weights in any unit, such as the migrants of some past year."""
    over: tuple[Word, ...] | None = None
    """The axes to share out along; by default those of the pattern that the total lacks."""


class FertilityRates(Step):
    """Yearly births per woman at each age, which add up to a total fertility rate."""

    word = "fertility_rates"

    of: Value
    """The total fertility rate: children per woman."""
    pattern: Value
    """Each age group's part of the total, in any unit; or else fertility rates to be scaled."""

    def infer_unit(self) -> Unit:
        return Unit.RATE
