"""Charts as data. Only `drawing` knows the library that draws them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from wltlang.arrays import Floats

HISTORY = -1  # the colour of what was observed
MOST_LINES = 12
_LONGEST_LABEL = 44


@dataclass(frozen=True)
class Line:
    label: str
    x: Floats
    y: Floats
    colour: int = 0  # the same scenario has the same colour in every chart
    dashed: bool = False
    bands: tuple[tuple[Floats, Floats], ...] = ()  # low and high, the widest first

    def coincides(self, other: "Line") -> bool:
        own, others = (np.array([one.x, one.y, *sum(one.bands, ())]) for one in (self, other))
        return own.shape == others.shape and np.allclose(own, others, 1e-9, 0, equal_nan=True)


class Bar(NamedTuple):
    label: str
    start: float
    end: float
    text: str
    is_total: bool = False


class Pyramid(NamedTuple):
    """Each line has the men of every age group, and then the women."""

    edges: Floats  # of the age groups
    counts: tuple[Line, ...]  # by scenario
    labour_force: Line | None  # in the first scenario


class Surface(NamedTuple):
    across: Floats  # the edges of the columns
    up: Floats  # and of the rows
    values: Floats  # in standard deviations


@dataclass(frozen=True)
class Chart:
    """Lines, bars, a pyramid or a heat map."""

    title: str
    lines: tuple[Line, ...] = ()
    bars: tuple[Bar, ...] = ()
    pyramid: Pyramid | None = None
    surface: Surface | None = None
    is_stacked: bool = False  # each line is then the top of a layer


@dataclass(frozen=True)
class Figure:
    """Charts that share their scales, such as one for each sex."""

    about: str  # the block that it is shown with
    name: str  # tells its files from those of other figures about that block
    title: str
    note: str
    across: str  # the label of the horizontal axis
    up: str
    charts: tuple[Chart, ...]
    percent: bool = False
    logarithmic: bool = False
    from_zero: bool = False
    divide: float | None = None  # where history ends
    is_waterfall: bool = False
    ticks: tuple[str, ...] = ()  # labels for 0, 1, 2… where the horizontal axis is no number


def merged(lines: Sequence[Line]) -> tuple[Line, ...]:
    """Lines that would hide one another become one, which bears all their names."""
    groups: list[list[Line]] = []
    for line in lines:
        if same := next((group for group in groups if group[0].coincides(line)), None):
            same.append(line)
        else:
            groups.append([line])
    if len(groups) == 1 and len(lines) > 1:
        return (replace(lines[0], label="every scenario"),)
    return tuple(replace(group[0], label=_names([one.label for one in group])) for group in groups)


def _names(names: Sequence[str]) -> str:
    if len(joined := ", ".join(names)) <= _LONGEST_LABEL or len(names) == 1:
        return joined
    return f"{names[0]} and {len(names) - 1} more"


def sentences(*parts: str) -> str:
    return " ".join(f"{part[:1].upper()}{part[1:].rstrip('.')}." for part in parts if part)
