"""Which axes run down a table, which run across, and which divide it."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from wltlang.model.report import MEASURE

OWN_MEASURE = f"{MEASURE} "  # a table's own axis of that name, kept apart from its measures
_INNER = ("age", "year", "born")
_MOST_INNER_ACROSS = 8
_MOST_ACROSS = 16
_FEWEST_IN_SECTION = 4
_FEWEST_IN_PART = 20


class Plan(NamedTuple):
    parts: tuple[str, ...]  # each label gets a grid of its own
    sections: tuple[str, ...]  # each label gets a heading within the grid
    rows: tuple[str, ...]
    columns: tuple[str, ...]


def plan_of(
    sizes: Mapping[str, int], rows: Sequence[str] | None, columns: Sequence[str] | None
) -> Plan:
    """`sizes` has each axis that varies, and `measure`. The user's choices are kept as given.

    Left alone, measures run down and a few ages across, with the sexes side by side. Where
    the ages are many they run down instead, as in a full life table.
    """
    down = [axis for axis in rows or () if axis in sizes]
    across = [axis for axis in columns or () if axis in sizes]
    if not across:
        across = _across({axis: size for axis, size in sizes.items() if axis not in down})
    rest = sorted((axis for axis in sizes if axis not in (*down, *across)), key=_depth)
    rest = [axis for axis in rest if sizes[axis] > 1]
    if not down:
        while rest and _count(down, sizes) < _FEWEST_IN_SECTION:
            down.insert(0, rest.pop())
    is_long = _count([*rest[1:], *down], sizes) >= _FEWEST_IN_PART
    parts = rest[:1] if rest[:1] == ["scenario"] and is_long else []
    return Plan(tuple(parts), tuple(rest[len(parts) :]), tuple(down), tuple(across))


def _across(sizes: Mapping[str, int]) -> list[str]:
    if sizes.get(MEASURE, 0) > 1 and set(sizes) <= {MEASURE, "sex", "percentile"}:
        return [axis for axis in ("sex", "percentile") if axis in sizes]
    inner = next((axis for axis in _INNER if axis in sizes), None)
    if (
        inner
        and sizes[inner] <= _MOST_INNER_ACROSS
        and any(sizes[a] > 1 for a in sizes if a != inner)
    ):
        across = [inner]
    else:
        across = [MEASURE] if sizes.get(MEASURE, 0) > 1 else []
    # Few measures and many years leave room to set scenarios side by side.
    for axis in ("sex", "percentile", *(("scenario",) if inner and not across else ())):
        if axis in sizes and _count([*across, axis], sizes) <= _MOST_ACROSS:
            across.insert(len(across) if axis == "percentile" else 0, axis)
    return across or [MEASURE] * (MEASURE in sizes)


def _depth(axis: str) -> int:
    order = ("scenario", "", "sex", "year", "born", "age", OWN_MEASURE, MEASURE, "percentile")
    return order.index(axis if axis in order else "")


def _count(axes: Sequence[str], sizes: Mapping[str, int]) -> int:
    return math.prod(sizes[axis] for axis in axes)
