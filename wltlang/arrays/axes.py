"""The two kinds of axis, and how axes of one name meet."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wltlang.bands import OPEN, SEXES, Band, describe, singles
from wltlang.frozen import frozen
from wltlang.limits import LIST_ITEMS, OLDEST_AGE
from wltlang.numerals import extent_of, is_wide, is_within, number_of

Ints = NDArray[np.intp]
Cell = Mapping[str, int | str]  # one label per axis; a band is named by any age or year in it

OTHERWISE = "(otherwise)"  # the label that stands for all those an axis does not list
PATH = "(path)"  # of a simulation: no spec can write this name, and it sorts before all others
CENTRAL = "central"  # the label of the path that has no shocks
_INNERMOST = {"sex": 1, "year": 2, "born": 3, "age": 4}


@frozen
class Bands:
    """An axis of ages or years: ascending bands that may leave gaps but never overlap.

    A band is a group, unless it is among `runs`: single ages or years that share one value.
    """

    name: str
    labels: tuple[Band, ...]
    runs: frozenset[Band] = frozenset()

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def firsts(self) -> Ints:
        return np.array([band.first for band in self.labels], dtype=np.intp)

    @cached_property
    def lasts(self) -> Ints:
        return np.array([band.last for band in self.labels], dtype=np.intp)

    @cached_property
    def widths(self) -> NDArray[np.float64]:
        """An open band counts as its first age or year alone, here and in `midpoints`."""
        return np.where(self.lasts == OPEN, 1.0, self.lasts - self.firsts + 1.0)

    @cached_property
    def midpoints(self) -> NDArray[np.float64]:
        return self.firsts + (self.widths - 1) / 2

    def find(self, firsts: ArrayLike, lasts: ArrayLike | None = None) -> Ints:
        """The index of the band that holds each age, year or interval; -1 where none does."""
        starts = np.asarray(firsts, dtype=np.intp)
        if not self.labels:
            return np.full(starts.shape, -1, dtype=np.intp)
        index = np.searchsorted(self.firsts, starts, side="right") - 1
        ends = starts if lasts is None else np.asarray(lasts, dtype=np.intp)
        return np.where(ends <= self.lasts[index], index, -1)

    def locate(self, other: "Axis") -> Ints:
        assert isinstance(other, Bands)
        return self.find(other.firsts, other.lasts)

    def index(self, label: int | str) -> int:
        return int(self.find(int(label)))

    def label(self, index: int) -> int:
        """What names a band in a cell: its first age or year, if it has one."""
        band = self.labels[index]
        return band.first if band.first >= 0 else band.last

    def take(self, indices: Iterable[int]) -> "Bands":
        labels = tuple(self.labels[i] for i in indices)
        return Bands(self.name, labels, self.runs.intersection(labels))

    @cached_property
    def groups(self) -> tuple[Band, ...]:
        return tuple(band for band in self.labels if band.width > 1 and band not in self.runs)

    @cached_property
    def is_group(self) -> NDArray[np.bool_]:
        return np.array([b.width > 1 and b not in self.runs for b in self.labels], dtype=np.bool_)

    @cached_property
    def closed_groups(self) -> tuple[Band, ...]:
        return tuple(band for band in self.groups if band.is_finite)

    def spelled_out(self) -> "Bands":
        """The same axis with a band for each age or year of a run, as far as runs are finite."""
        labels: list[Band] = []
        for band in self.labels:
            if band in self.runs and band.is_finite:
                labels += singles(*band)
            elif band in self.runs and self.name == "age" and band.first < OLDEST_AGE:
                labels += [*singles(band.first, OLDEST_AGE - 1), Band(OLDEST_AGE, OPEN)]
            else:
                labels.append(band)
        return Bands(self.name, tuple(labels), frozenset(b for b in labels if self.is_run(b)))

    def is_run(self, band: Band) -> bool:
        """Whether a band is wider than a year, and no part of a group."""
        return band.width > 1 and not any(group.overlap(band) for group in self.groups)

    def describe(self) -> str:
        return describe(self.labels)


@frozen
class Labels:
    """An axis of names: `sex`, or one of the user's own.

    A label such as `0-4` or `10+` holds the numbers in it. `spare` labels are those that a range or
    a formula supplies: like ages, they are kept only as far as the values that they meet go.
    """

    name: str
    labels: tuple[str, ...]
    spare: frozenset[str] = frozenset()

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {label: position for position, label in enumerate(self.labels)}

    def locate(self, other: "Axis") -> Ints:
        assert isinstance(other, Labels)
        return np.array([self.index(label) for label in other.labels], dtype=np.intp)

    def index(self, label: int | str) -> int:
        label = str(label)
        if label in self._positions:
            return self._positions[label]
        if holders := [group for group in self.groups if is_within(label, group)]:
            return self._positions[holders[0]] if len(holders) == 1 else -1
        rest = self._positions.get(OTHERWISE, -1)
        return -1 if rest < 0 or self._is_partly_listed(label) else rest

    def _is_partly_listed(self, label: str) -> bool:
        """Beside `0..2`, neither `0-4` nor `1.5` is one of the rest."""
        if is_wide(label):
            return any(is_within(own, label) for own in self.labels)
        number = number_of(label)
        return (
            number is not None and {str(math.floor(number)), str(math.ceil(number))} <= self.spare
        )

    @cached_property
    def groups(self) -> tuple[str, ...]:
        return tuple(filter(is_wide, self.labels))

    @cached_property
    def has_numbers(self) -> bool:
        return any(map(extent_of, self.labels))

    def label(self, index: int) -> str:
        return self.labels[index]

    def take(self, indices: Iterable[int]) -> "Labels":
        labels = tuple(self.labels[i] for i in indices)
        return Labels(self.name, labels, self.spare.intersection(labels))

    def describe(self) -> str:
        more = f" and {len(self) - 8} more" if len(self) > 8 else ""
        return ", ".join(self.labels[:8]) + more


Axis = Bands | Labels


def storage_order(name: str) -> tuple[int, str]:
    """The user's axes come first, then sex, year and age, so that kernels find age last."""
    return _INNERMOST.get(name, 0), name


def whole(name: str) -> Bands:
    """Every age, or every year."""
    band = Band(0 if name == "age" else -OPEN, OPEN)
    return Bands(name, (band,), frozenset([band]))


def pieces(axes: Sequence[Bands]) -> Bands:
    """Everything that the axes cover, cut wherever a band starts or ends."""
    depth: dict[int, int] = {}
    for band in (band for axis in axes for band in axis.labels):
        depth[band.first] = depth.get(band.first, 0) + 1
        depth[band.last + 1] = depth.get(band.last + 1, 0) - 1
    found, covering = [], 0
    for start, stop in pairwise(sorted(depth)):
        covering += depth[start]
        if covering:
            found.append(Band(start, stop - 1))
    runs = frozenset(band for band in found if all(axis.is_run(band) for axis in axes))
    return Bands(axes[0].name, tuple(found), runs)


def _join(axes: Sequence[Axis]) -> Axis:
    first = axes[0]
    if all(axis == first for axis in axes[1:]):
        return first
    if banded := [axis for axis in axes if isinstance(axis, Bands)]:
        cut = pieces(banded)
        return cut.take(np.flatnonzero(np.all([axis.locate(cut) >= 0 for axis in banded], axis=0)))
    named = [axis for axis in axes if isinstance(axis, Labels)]
    every = united(named)
    numeric = [axis for axis in named if axis.has_numbers] if every.spare else []
    lacking = {label for label in every.spare if any(axis.index(label) < 0 for axis in numeric)}
    return every.take(i for i, label in enumerate(every.labels) if label not in lacking)


def united(axes: Sequence[Labels]) -> Labels:
    """Every label that any axis has. A group such as `3+` is cut where another lists its parts."""
    name = axes[0].name
    is_spare: dict[str, bool] = {}
    for axis in axes:
        for label in axis.labels:
            is_spare[label] = is_spare.get(label, True) and label in axis.spare
    if not all(OTHERWISE in axis.labels for axis in axes):
        is_spare.pop(OTHERWISE, None)
    if name == "sex":
        return Labels(name, tuple(sorted(is_spare, key=SEXES.index)))
    cut = [
        group
        for group in dict.fromkeys(group for axis in axes for group in axis.groups)
        if any(is_within(x, group) for a in axes if group not in a.labels for x in a.labels)
    ]
    was_spare = {group: is_spare.pop(group) for group in cut}
    for group in cut:
        for part in _unlisted_parts(group, list(is_spare)):
            is_spare[part] = was_spare[group] or group.endswith("+")
    labels = tuple(is_spare)
    if cut or any(axis.spare for axis in axes):
        labels = in_numeric_order(labels)
    return Labels(name, labels, frozenset(label for label in labels if is_spare[label]))


def disjoint(axis: Labels) -> Labels:
    """With no number under two labels: beside `8+`, the group `3+` becomes 3 to 7."""
    extents = {label: extent for label in axis.labels if (extent := extent_of(label))}
    cut = [
        group
        for group in axis.groups
        if any(
            other != group and extent.meets(extents[group]) and not is_within(group, other)
            for other, extent in extents.items()
        )
    ]
    if not cut:
        return axis
    labels = [label for label in axis.labels if label not in cut]
    for group in sorted(cut, key=lambda group: (extents[group].high, -extents[group].low)):
        labels += _unlisted_parts(group, labels)
    parts = set(labels).difference(axis.labels)
    return Labels(axis.name, in_numeric_order(labels), axis.spare.intersection(labels) | parts)


def _unlisted_parts(group: str, labels: Sequence[str]) -> list[str]:
    """The whole numbers of a group that no label holds, and what is left of an open one."""
    extent = extent_of(group)
    assert extent is not None
    inside = [found for x in labels if is_within(x, group) and (found := extent_of(x))]
    first, last, tail = math.ceil(extent.low), extent.high, []
    if last == math.inf:
        last = max((x.low if x.high == math.inf else x.high for x in inside), default=first - 1)
        tail = [] if any(x.high == math.inf for x in inside) else [f"{math.floor(last) + 1}+"]
    if last - first > LIST_ITEMS:  # amounts rather than years: the group stays whole
        return [group]
    listed = Labels("", tuple(label for label in labels if label != OTHERWISE))
    numbers = map(str, range(first, math.floor(last) + 1))
    return [*(number for number in numbers if listed.index(number) < 0), *tail]


def in_numeric_order(labels: Iterable[str]) -> tuple[str, ...]:
    """Names keep their order, after the numbers."""
    return tuple(sorted(labels, key=lambda label: extent_of(label) or (math.inf, math.inf)))


def joined(*groups: Iterable[Axis]) -> tuple[Axis, ...]:
    """The axes on which several values meet.

    Ages and years are those that all of them cover, at the finest grain. Names are all that any
    has, so that a region which one value lacks is a gap to report and not a row silently lost.
    """
    by_name: dict[str, list[Axis]] = {}
    for group in groups:
        for axis in group:
            by_name.setdefault(axis.name, []).append(axis)
    return tuple(_join(by_name[name]) for name in sorted(by_name, key=storage_order))


def describe_cell(cell: Cell) -> str:
    """A cell as a selection writes it: `male, year 2006, age 65`."""
    words = []
    for name in sorted(cell, key=lambda name: (name not in _INNERMOST, storage_order(name))):
        if name == PATH:
            continue  # simulated paths have the same gaps, so a message names none
        label = str(cell[name])
        plain = label.isidentifier() or label.replace(".", "").isdigit()
        words.append(
            label if name == "sex" else f"{name} {label}" if plain else f'{name} "{label}"'
        )
    return ", ".join(words)
