"""The step that fills between known points."""

from typing import Literal

from wltlang.model.values import Step


class Interpolate(Step):
    """Fills the years or ages between known ones, and never beyond them.

    Over groups it runs through their midpoints, and is flat in the two outer halves.
    """

    word = "interpolate"

    over: Literal["year", "age"] = "year"
    """The axis to fill."""
    method: Literal["linear", "log"] = "linear"
    """A straight line in the values, or in their logarithms."""
