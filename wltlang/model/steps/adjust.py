"""Steps that bound a value or move it in time."""

from functools import reduce
from typing import Self

from pydantic import Field, model_validator

from wltlang import units
from wltlang.model.node import Invalid
from wltlang.model.values import Step, Value
from wltlang.units import Unit


class Clip(Step):
    """Keeps each cell within bounds."""

    word = "clip"

    min: Value | None = None
    """The lowest value allowed."""
    max: Value | None = None
    """The highest value allowed."""

    @model_validator(mode="after")
    def _has_a_bound(self) -> Self:
        if self.min is None and self.max is None:
            raise Invalid("`clip` has no bound", "write `clip(min = 0%, max = 100%)`, or either")
        return self

    def infer_unit(self) -> Unit:
        return reduce(units.common, (v.unit for v in (self.of, self.min, self.max) if v))


class Shift(Step):
    """Reads a series some years late: with `shift(5)`, 2010 gets the value of 2005."""

    word = "shift"

    years: int = Field(ge=-500, le=500)
    """The delay. A negative one reads the series early."""
