"""Futures that suit any series."""

from wltlang.model.series import Future
from wltlang.model.values import Factor


class Hold(Future):
    """Every later year repeats the last observed one."""

    word = "hold"


class Grow(Future):
    """Compound growth from the last observed year."""

    word = "grow"

    rate: Factor
    """The yearly growth, which may differ by age, year or any other axis."""
