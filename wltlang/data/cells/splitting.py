"""Finds the cells in a block of text, and knows them again, without making a string of each.

Making strings is most of the cost of reading. Here NumPy finds the separators and compares cells
as whole numbers, eight bytes at a time. Only a cell that was not seen lately becomes a string.
"""

import csv
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wltlang.data.frame import Codes, Mask

Positions = NDArray[np.intp]
Words = NDArray[np.uint64]

_QUOTE, _NEWLINE, _SPACE = b'"\n '
_WORDS = 32  # a cell that fills this many is read anew each time
_LONGEST = 8 * _WORDS
# By a cell's size, the bits that it fills in each word.
_FILLED = (np.tri(_LONGEST + 1, _LONGEST, -1, dtype=np.uint8) * np.uint8(255)).view(np.uint64)
_MIXERS = np.cumprod(np.full((_WORDS, 1), 0x9E3779B97F4A7C15, dtype=np.uint64), axis=0)
_FEWEST_SLOTS, _MOST_SLOTS = 12, 20  # as powers of two


def parser(lines: Iterable[str], separator: str) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


@dataclass(frozen=True)
class Split:
    """A block in which each line is a row, cut just where the `csv` module would cut it."""

    raw: bytes  # UTF-8, between a line break and some zeros
    separator: str
    cuts: Positions  # of the separator or line break before each cell, and after the last
    firsts: Positions  # among the cuts: each line's first, and the block's last

    @classmethod
    def of(cls, block: bytes, separator: str) -> "Split | None":
        """None if a row spans lines, or if only a parser can tell what a quotation mark means."""
        end = b"" if block.endswith(b"\n") else b"\n"
        raw = b"".join((b"\n", block, end, bytes(_LONGEST + -(1 + len(block) + len(end)) % 64)))
        data = np.frombuffer(raw, dtype=np.uint8)
        breaks = data == _NEWLINE
        marks = data == ord(separator)
        marks |= breaks
        if _QUOTE in block:
            quotes = data == _QUOTE
            inside = _between(quotes)
            if (inside & marks).any():
                if (inside & breaks).any() or not _open_cells(quotes & inside, data, marks):
                    return None
                marks &= ~inside
        cuts = np.flatnonzero(marks)
        return cls(raw, separator, cuts, _line_starts(cuts, breaks))

    def widths(self) -> Positions:
        """The number of cells on each line."""
        return np.diff(self.firsts)

    def cells(self, lines: Positions, column: int) -> tuple[Positions, Positions]:
        """Where a column's cell starts and stops on each of some lines."""
        before = self.firsts.take(lines) + column
        return self.cuts.take(before) + 1, self.cuts[1:].take(before)

    def rows(self, lines: Positions) -> list[list[str]]:
        starts, stops = self.cuts[self.firsts[lines]] + 1, self.cuts[self.firsts[lines + 1]]
        return list(parser(self._joined(starts, stops).split("\n")[:-1], self.separator))

    def texts(self, starts: Positions, stops: Positions) -> Iterable[str]:
        """Some cells, without their quotation marks and leading spaces."""
        joined = self._joined(starts, stops)
        cells = joined.split("\n")[:-1]
        bare = '"' not in joined and " " not in joined
        return cells if bare else map("".join, parser(cells, self.separator))

    def _joined(self, starts: Positions, stops: Positions) -> str:
        """Stretches of the block, each on a line of its own."""
        sizes = stops - starts + 1
        ends = np.cumsum(sizes)
        sources = np.repeat(stops + 1 - ends, sizes) + np.arange(sizes.sum())
        letters = np.frombuffer(self.raw, dtype=np.uint8).take(sources)
        letters[ends - 1] = _NEWLINE
        return str(letters.tobytes(), "utf-8")

    def words(self, starts: Positions, sizes: Positions) -> Words:
        """A column for each cell: its bytes, then at least one zero unless it is too long."""
        count = min(int(sizes.max(initial=0)) // 8 + 1, _WORDS)
        windows: NDArray[np.void] = np.ndarray(
            len(self.raw) - 8 * count + 1, f"V{8 * count}", self.raw, strides=(1,)
        )
        words = windows[starts].view(np.uint64).reshape(-1, count)
        words &= _FILLED[:, :count].take(sizes, axis=0, mode="clip")
        return np.ascontiguousarray(words.T)


def _between(quotes: Mask) -> Mask:
    """From each opening mark up to its closing one: a running parity, 64 bytes at a time."""
    bits = np.packbits(quotes, bitorder="little").view("<u8")
    for shift in (1, 2, 4, 8, 16, 32):
        bits ^= bits << shift
    bits[1:] ^= -np.bitwise_xor.accumulate(bits[:-1] >> 63)
    return np.unpackbits(bits.view(np.uint8), bitorder="little").view(bool)


def _open_cells(opening: Mask, data: NDArray[np.uint8], marks: Mask) -> bool:
    """Whether each opening mark starts a cell, perhaps after a space, or is a doubled one."""
    allowed = marks | (data == _QUOTE)
    allowed[1:] |= marks[:-1] & (data[1:] == _SPACE)
    return not (opening[1:] & ~allowed[:-1]).any()


def _line_starts(cuts: Positions, breaks: Mask) -> Positions:
    """Which cuts are line breaks. Mostly they are evenly spaced, which is quicker to confirm."""
    width, rest = divmod(len(cuts) - 1, int(np.count_nonzero(breaks)) - 1)
    if not rest and breaks.take(cuts[::width]).all():
        return np.arange(0, len(cuts), width)
    return np.flatnonzero(breaks.take(cuts))


class Memo:
    """A function of a cell's text, applied to a column at a time.

    Each cell has a slot, by a hash of its bytes. A slot holds the last cell to use it, with the
    function's answer. Cells are compared in full, so two that share a slot cost only time.
    """

    def __init__(self, function: Callable[[str], int]) -> None:
        self._function = function
        self._clear(_FEWEST_SLOTS)

    def _clear(self, bits: int) -> None:
        self._bits, self._asked = bits, 0
        self._cells = np.zeros((1, 1 << bits), dtype=np.uint64)
        self._answers = np.full(1 << bits, -1, dtype=np.int32)

    def __call__(self, split: Split, lines: Positions, column: int) -> Codes:
        """The answers. The function meets new texts in the order of their lines."""
        starts, stops = split.cells(lines, column)
        sizes = stops - starts
        words = split.words(starts, sizes)
        if (lacking := len(words) - len(self._cells)) > 0:
            self._cells = np.pad(self._cells, ((0, lacking), (0, 0)))
        held = self._cells[: len(words)]
        slots = self._slots(words)
        answers = self._answers.take(slots)
        long = sizes >= _LONGEST
        new = np.flatnonzero((held.take(slots, axis=1) != words).any(axis=0) | (answers < 0) | long)
        if len(new):
            _, first, group = np.unique(slots[new], return_index=True, return_inverse=True)
            twins = new[first[group]]
            twins = np.where((words[:, new] != words[:, twins]).any(axis=0) | long[new], new, twins)
            asked = new[twins == new]
            texts = split.texts(starts[asked], stops[asked])
            answers[asked] = np.fromiter(map(self._function, texts), dtype=np.int32)
            answers[new] = answers[twins]
            stored = new[first]
            held[:, slots[stored]], self._answers[slots[stored]] = words[:, stored], answers[stored]
            self._make_room(len(asked))
        return answers

    def _slots(self, words: Words) -> Positions:
        hashes: Words = (words * _MIXERS[: len(words)]).sum(axis=0)
        hashes ^= hashes >> 32
        hashes *= _MIXERS[0]
        return (hashes >> (64 - self._bits)).view(np.int64)

    def _make_room(self, asked: int) -> None:
        self._asked += asked
        if self._bits < _MOST_SLOTS and 4 * self._asked > len(self._answers):
            self._clear(self._bits + 2)
