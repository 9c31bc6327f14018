"""Mortality that falls at a stated pace."""

from wltlang.model.series import Future
from wltlang.model.values import Factor
from wltlang.units import Unit


class Improve(Future):
    """Mortality falls each year at a stated pace."""

    word = "improve"
    one_of = (("log_change",), ("by",))
    suits = (Unit.PROBABILITY, Unit.RATE)

    log_change: Factor | None = None
    """The yearly change in the logarithm of the death rate; negative where mortality falls."""
    by: Factor | None = None
    """The share taken off the probability of death each year."""
