"""The two kinds of axis, and how axes of one name meet."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wltlang.bands import SEXES, Band, describe

Ints = NDArray[np.intp]
Cell = Mapping[str, int | str]  # one label per axis; a band is named by any age or year in it

OTHERWISE = "(otherwise)"  # the label that stands for all those an axis does not list
_INNERMOST = {"sex": 1, "year": 2, "born": 3, "age": 4}


@dataclass(frozen=True)
class Bands:
    """An axis of ages or years: ascending bands that may leave gaps but never overlap."""

    name: str
    labels: tuple[Band, ...]

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def firsts(self) -> Ints:
        return np.array([band.first for band in self.labels], dtype=np.intp)

    @cached_property
    def lasts(self) -> Ints:
        return np.array([band.last for band in self.labels], dtype=np.intp)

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
        return Bands(self.name, tuple(self.labels[i] for i in indices))

    def describe(self) -> str:
        return describe(self.labels)


@dataclass(frozen=True)
class Labels:
    """An axis of names: `sex`, or one of the user's own."""

    name: str
    labels: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {label: position for position, label in enumerate(self.labels)}

    def locate(self, other: "Axis") -> Ints:
        assert isinstance(other, Labels)
        return np.array([self.index(label) for label in other.labels], dtype=np.intp)

    def index(self, label: int | str) -> int:
        return self._positions.get(str(label), self._positions.get(OTHERWISE, -1))

    def label(self, index: int) -> str:
        return self.labels[index]

    def take(self, indices: Iterable[int]) -> "Labels":
        return Labels(self.name, tuple(self.labels[i] for i in indices))

    def describe(self) -> str:
        more = f" and {len(self) - 8} more" if len(self) > 8 else ""
        return ", ".join(self.labels[:8]) + more


Axis = Bands | Labels


def storage_order(name: str) -> tuple[int, str]:
    """The user's axes come first, then sex, year and age, so that kernels find age last."""
    return _INNERMOST.get(name, 0), name


def pieces(name: str, bands: Iterable[Band]) -> Bands:
    """Everything that the bands cover, cut wherever one of them starts or ends."""
    depth: dict[int, int] = {}
    for band in bands:
        depth[band.first] = depth.get(band.first, 0) + 1
        depth[band.last + 1] = depth.get(band.last + 1, 0) - 1
    found, covering = [], 0
    for start, stop in pairwise(sorted(depth)):
        covering += depth[start]
        if covering:
            found.append(Band(start, stop - 1))
    return Bands(name, tuple(found))


def _join(axes: Sequence[Axis]) -> Axis:
    first = axes[0]
    if all(axis == first for axis in axes[1:]):
        return first
    if banded := [axis for axis in axes if isinstance(axis, Bands)]:
        cut = pieces(first.name, (band for axis in banded for band in axis.labels))
        return cut.take(np.flatnonzero(np.all([axis.locate(cut) >= 0 for axis in banded], axis=0)))
    names = dict.fromkeys(str(label) for axis in axes for label in axis.labels)
    if not all(OTHERWISE in axis.labels for axis in axes):
        names.pop(OTHERWISE, None)
    return Labels(first.name, tuple(sorted(names, key=SEXES.index) if first.name == "sex" else names))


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
        label = str(cell[name])
        plain = label.isidentifier() or label.replace(".", "").isdigit()
        words.append(label if name == "sex" else f"{name} {label}" if plain else f'{name} "{label}"')
    return ", ".join(words)
