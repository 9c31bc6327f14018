"""Steps that bound a value, move it, or fill it with a plain rule."""

from functools import reduce
from typing import Literal, Self

from pydantic import model_validator

from wltlang import units
from wltlang.model.node import Invalid
from wltlang.model.values import Factor, Step, Value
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

    years: Factor | int
    """The delay, which may be fractional and vary by any axis. A negative one reads early."""
    over: Literal["year", "age"] = "year"
    """With `age`, each value moves to an older age: an age setback, or retiring later."""


class Fill(Step):
    """Gives a value to every empty cell, and to every age that is absent."""

    word = "fill"

    value: Value
    """What they get, as in `fill(0)` for a count whose file leaves out the zeros."""

    def infer_unit(self) -> Unit:
        return units.common(self.of.unit, self.value.unit)


class ExtendYears(Step):
    """Carries a value that is no series of its own, such as an improvement scale, past its end."""

    word = "extend_years"

    method: Literal["hold"]
    """The last year's values hold in every later year."""
