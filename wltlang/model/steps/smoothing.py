"""Steps that take the noise out of survey estimates, or scale them to a total."""

from typing import Literal

from wltlang.model.ranges import Word
from wltlang.model.values import Step, Value
from wltlang.units import Unit


class KernelSmooth(Step):
    """A moving mean with Gaussian weights. It fills no gaps."""

    word = "kernel_smooth"

    over: Literal["year", "age"] = "year"
    """The axis to smooth along."""
    bandwidth: Value | Literal["cross_validation"] = "cross_validation"
    """The kernel's standard deviation in years. Cross-validation chooses one for each series."""


class Bandwidth(Step):
    """The bandwidth that cross-validation chooses for each series in `kernel_smooth`."""

    word = "bandwidth"

    over: Literal["year", "age"] = "year"
    """The axis to smooth along."""

    def infer_unit(self) -> Unit:
        return Unit.UNKNOWN


class Normalise(Step):
    """Scales a value so that it sums to a total."""

    word = "normalise"

    over: tuple[Word, ...] = ("age",)
    """The axes to sum over."""
    to: Value | None = None
    """The total; 1 by default."""

    def infer_unit(self) -> Unit:
        is_size = self.to is not None and self.to.unit not in (Unit.NUMBER, Unit.PERCENT)
        return self.to.unit if self.to and is_size else Unit.UNKNOWN
