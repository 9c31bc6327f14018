"""Labels of the user's own axes that are numbers: `3`, the group `0-4`, and `10+`."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

_NUMERAL = re.compile(r"(-?[0-9]{1,15}(?:\.[0-9]+)?)(?:(\+)| ?[-–] ?([0-9]{1,15}))?")


class Extent(NamedTuple):
    """The least and the greatest number that a label stands for."""

    low: float
    high: float

    @property
    def is_wide(self) -> bool:
        return self.high > self.low

    def meets(self, other: "Extent") -> bool:
        return self.low <= other.high and other.low <= self.high


@lru_cache(maxsize=2**14)
def extent_of(label: str) -> Extent | None:
    if not (match := _NUMERAL.fullmatch(label)):
        return None
    low, is_open, high = match.groups()
    extent = Extent(float(low), math.inf if is_open else float(high or low))
    return None if high and not extent.is_wide else extent  # `2010-11` is a name


def number_of(label: str) -> float | None:
    extent = extent_of(label)
    return extent.low if extent and not extent.is_wide else None


def is_wide(label: str) -> bool:
    extent = extent_of(label)
    return extent is not None and extent.is_wide


def is_within(label: str, group: str) -> bool:
    """Whether a label is a part of a wider one, as `7` and `5-9` are of `3+`."""
    inner, outer = extent_of(label), extent_of(group)
    if inner is None or outer is None or inner == outer:
        return False
    return outer.low <= inner.low and inner.high <= outer.high
