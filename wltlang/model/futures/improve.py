"""Mortality that falls at a stated pace."""

from wltlang.model.futures.limits import Limited
from wltlang.model.series import Future
from wltlang.model.values import Factor
from wltlang.units import Unit


class Paced(Future):
    """Apart from `Improve`, so that the pace comes first among its properties."""

    log_change: Factor | None = None
    """The yearly change in the logarithm of the death rate; negative where mortality falls."""
    by: Factor | None = None
    """The share taken off the probability of death each year."""


class Improve(Limited, Paced):
    """Mortality falls each year at a stated pace."""

    word = "improve"
    needs_names = True  # the two paces have opposite signs
    one_of = (("log_change",), ("by",))
    suits = (Unit.PROBABILITY, Unit.RATE)
