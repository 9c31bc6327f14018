"""Exact percentiles of a stream of paths, in memory that grows as the root of their number.

Paths come in random order, so those seen tell closely where a percentile will end up, and only
the values near that rank are kept: the idea of Munro and Paterson (1980). A percentile lies
between two order statistics, as in `numpy.percentile`.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from wltlang.methods import Floats

_BUFFER = 600_000  # values merged at one time
_LARGE_BUFFER = 4_000_000  # gathered for a large table, as each merge also pays for the windows
_DEVIATIONS = 5.5  # of a rank, kept on either side


def _reach(share: float, seen: int, paths: int) -> int:
    return math.ceil(_DEVIATIONS * math.sqrt(share * (1 - share) * seen * (1 - seen / paths))) + 4


def _gathered(cells: int, paths: int) -> int:
    return min(paths, max(_BUFFER // cells, min(_LARGE_BUFFER // cells, 2_500), 500))


def values_held(cells: int, paths: int, percentiles: Sequence[float]) -> int:
    """The most values that a Tally keeps at one time."""
    windows = sum(2 * _reach(p / 100, paths // 2, paths) + 2 for p in percentiles)
    return cells * min(paths, _gathered(cells, paths) + windows)


class _Window:
    """For each cell, the order statistics from rank `below` on, padded with infinity."""

    def __init__(self, cells: int, share: float, paths: int) -> None:
        self.share, self.paths = share, paths
        self.values = np.empty((cells, 0))
        self.below, self.count = np.zeros((2, cells), dtype=np.intp)
        self.low, self.high = np.full(cells, -np.inf), np.full(cells, np.inf)

    def merge(self, ordered: Floats, seen: int) -> None:
        first, end = _ranks(ordered, self.low, np.less), _ranks(ordered, self.high, np.less_equal)
        values = ordered
        if self.values.size:
            values = np.concatenate([self.values, _slices(ordered, first, end)], axis=1)
            values.sort(axis=1)
        below, count = self.below + first, self.count + end - first
        centre, reach = int(self.share * (seen - 1)), _reach(self.share, seen, self.paths)
        first = np.clip(centre - reach - below, 0, np.maximum(count - 1, 0))
        end = np.clip(centre + reach + 2 - below, first + 1, count)
        rows = np.arange(len(values))
        self.low = np.where(first > 0, values[rows, first], self.low)
        self.high = np.where(end < count, values[rows, end - 1], self.high)
        self.values, self.below, self.count = (
            _slices(values, first, end),
            below + first,
            end - first,
        )

    def result(self) -> tuple[Floats, NDArray[np.bool_]]:
        position = self.share * (self.paths - 1)
        lower, upper = math.floor(position) - self.below, math.ceil(position) - self.below
        missed = (lower < 0) | (upper >= self.count)
        rows = np.arange(len(missed))
        a, b = (self.values[rows, np.where(missed, 0, rank)] for rank in (lower, upper))
        with np.errstate(invalid="ignore"):
            return a + (b - a) * (position % 1), missed


def _ranks(ordered: Floats, bound: Floats, precedes: np.ufunc) -> NDArray[np.intp]:
    """How many of each row precede its bound: a binary search of all rows at once."""
    rows, length = np.arange(len(ordered)), ordered.shape[1]
    found = np.zeros(len(ordered), dtype=np.intp)
    for power in reversed(range(length.bit_length())):
        tried = np.minimum(found + (1 << power), length)
        found = np.where(precedes(ordered[rows, tried - 1], bound), tried, found)
    return found


def _slices(values: Floats, first: NDArray[np.intp], end: NDArray[np.intp]) -> Floats:
    """Each row from its `first` to its `end`, padded with infinity."""
    width = max(int((end - first).max()), 1)
    if (short := int(first.max()) + width - values.shape[1]) > 0:
        values = np.concatenate([values, np.empty((len(values), short))], axis=1)
    taken = sliding_window_view(values, width, axis=1)[np.arange(len(values)), first]
    np.copyto(taken, np.inf, where=np.arange(width) >= (end - first)[:, None])
    return np.asarray(taken)


class Tally:
    """Percentiles of each cell over `paths` paths. A cell that is NaN in any path is NaN."""

    def __init__(self, cells: int, paths: int, percentiles: Sequence[float]) -> None:
        self._paths, self._seen, self._filled = paths, 0, 0
        self._buffer = np.empty((cells, _gathered(cells, paths)))
        self._empty = np.zeros(cells, dtype=bool)
        step = max(_BUFFER // self._buffer.shape[1], 1)  # so that a merge works in little memory
        self._parts = [
            (
                slice(i, i + step),
                [_Window(min(step, cells - i), p / 100, paths) for p in percentiles],
            )
            for i in range(0, cells, step)
        ]

    def add(self, values: Floats) -> None:
        """`values` is cells by paths."""
        while values.shape[1]:
            taken = min(values.shape[1], self._buffer.shape[1] - self._filled)
            self._buffer[:, self._filled : self._filled + taken] = values[:, :taken]
            values, self._filled = values[:, taken:], self._filled + taken
            if self._filled in (self._buffer.shape[1], self._paths - self._seen):
                self._merge()

    def _merge(self) -> None:
        self._seen += self._filled
        for cells, windows in self._parts:
            ordered = self._buffer[cells, : self._filled]
            ordered.sort(axis=1)
            self._empty[cells] |= np.isnan(ordered[:, -1])
            ordered[self._empty[cells]] = 0.0
            for window in windows:
                window.merge(ordered, self._seen)
        self._filled = 0

    def result(self) -> tuple[Floats, NDArray[np.intp]]:
        """Percentiles by cells, and the cells that must be done again from all their paths.

        Those are the cells whose percentile left its window: about one in a million.
        """
        assert self._seen == self._paths
        found = [[window.result() for window in windows] for _, windows in self._parts]
        values = np.concatenate([[value for value, _ in part] for part in found], axis=1)
        missed = np.concatenate([np.any([miss for _, miss in part], axis=0) for part in found])
        values[:, self._empty] = np.nan
        return values, np.flatnonzero(missed & ~self._empty)
