"""Steps that change how ages are grouped or measured."""

from typing import Literal, Self

from pydantic import model_validator

from wltlang.model.node import Invalid
from wltlang.model.ranges import Ages
from wltlang.model.values import Count, Step


class GroupAges(Step):
    """Joins ages into groups. Counts are summed, probabilities chained, and the rest averaged."""

    word = "group_ages"

    groups: Ages
    """Each group's first age. The last takes all older ages, unless the range ends within it."""
    weights: Count | None = None
    """The people or person-years at each age, for a weighted mean."""
    method: Literal["sum", "mean"] | None = None
    """Settles it where the unit does not."""

    @model_validator(mode="after")
    def _weights_mean_a_mean(self) -> Self:
        if self.weights and self.method == "sum":
            raise Invalid("a sum takes no weights", "remove one of the two", "weights")
        return self


class SplitAges(Step):
    """Shares each group's count among its single ages, and keeps its total. An open group stays."""

    word = "split_ages"

    method: Literal["even", "linear", "spline"]
    """Equal parts; a line through the groups' midpoints, rescaled; or a monotone cubic spline."""


class SpreadUnknownAges(Step):
    """Shares the people of unknown age in a file's column among its ages, in proportion to each."""

    word = "spread_unknown_ages"


class CentreAges(Step):
    """Moves rates from age last birthday to exact age, between each age and the one before it."""

    word = "centre_ages"
