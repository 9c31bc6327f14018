"""Ages and years as inclusive intervals, and the names of the axes that every spec shares."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

OPEN = 1_000_000  # the end of `85+`; negated, the start of "every earlier year"
BANDED_AXES = ("age", "year", "born")
SEXES = ("male", "female", "total")


class Band(NamedTuple):
    """`50` is Band(50, 50), `50-54` is Band(50, 54) and `85+` is Band(85, OPEN)."""

    first: int
    last: int

    @property
    def is_open(self) -> bool:
        return self.last == OPEN

    @property
    def is_finite(self) -> bool:
        return self.first > -OPEN and self.last < OPEN

    @property
    def width(self) -> int:
        return self.last - self.first + 1

    def holds(self, other: "Band") -> bool:
        return self.first <= other.first and other.last <= self.last

    def overlap(self, other: "Band") -> "Band | None":
        first, last = max(self.first, other.first), min(self.last, other.last)
        return Band(first, last) if first <= last else None

    def __str__(self) -> str:
        if self.first == -OPEN:
            return "any" if self.is_open else f"to {self.last}"
        if self.is_open:
            return f"{self.first}+"
        return str(self.first) if self.width == 1 else f"{self.first}-{self.last}"


def singles(first: int, last: int) -> tuple[Band, ...]:
    """One band for each age or year from `first` to `last`."""
    return tuple(Band(x, x) for x in range(first, last + 1))


def merged(bands: Iterable[Band]) -> list[Band]:
    """The same ages or years, in as few bands as possible."""
    runs: list[Band] = []
    for band in sorted(bands):
        if runs and band.first <= runs[-1].last + 1:
            runs[-1] = Band(runs[-1].first, max(band.last, runs[-1].last))
        else:
            runs.append(band)
    return runs


def describe(bands: Iterable[Band]) -> str:
    """Coverage as a spec would write it: `50..85`, `1976..2006 step 5`, `0, 15+`."""
    runs = merged(bands)
    steps = {b.first - a.first for a, b in pairwise(runs)}
    if len(runs) > 2 and len(steps) == 1 and all(run.width == 1 for run in runs):
        return f"{runs[0].first}..{runs[-1].first} step {steps.pop()}"
    words = [str(run).replace("-", "..") for run in runs]
    return ", ".join(words if len(words) <= 8 else [*words[:5], "…", *words[-2:]]) or "none"
