"""The step that fills beyond the known ages."""

from typing import Literal, Self

from pydantic import model_validator

from wltlang import units
from wltlang.model.node import Invalid
from wltlang.model.ranges import Age, Ages
from wltlang.model.values import Step, Value
from wltlang.units import Unit


class ExtendAges(Step):
    """Fills the ages beyond those of the data."""

    word = "extend_ages"

    method: Literal["hold", "linear", "gompertz", "kannisto"]
    """`hold` repeats the youngest and the oldest value. The others fit a curve, to go upward."""
    fit: Ages | None = None
    """The ages that the curve is fitted to."""
    to: Value | None = None
    """For `linear` with no fit: the value reached, which then holds."""
    at: Age | None = None
    """The age at which `to` is reached; below the data's ages, the line runs downward."""

    @model_validator(mode="after")
    def _arguments_suit_method(self) -> Self:
        given = {name for name in ("fit", "to", "at") if getattr(self, name) is not None}
        allowed: list[set[str]] = [{"fit"}]
        fix = f"write `extend_ages({self.method}, fit = 75..85)`"
        if self.method == "hold":
            allowed, fix = [set()], "write `extend_ages(hold)`"
        elif self.method == "linear":
            allowed.append({"to", "at"})
            fix += " or `extend_ages(linear, to = 0%, at = 95)`"
        if given not in allowed:
            raise Invalid(f"these arguments do not suit `{self.method}`", fix)
        return self

    def infer_unit(self) -> Unit:
        return units.common(self.of.unit, self.to.unit) if self.to else self.of.unit
