"""Picks the wanted lines out of the blocks of a long text, and the wanted cells out of those."""

import numpy as np

from wltlang.data.cells.grid import Batch, CodedBatch, Screen
from wltlang.data.cells.splitting import Memo, Positions, Split

_FEW_LINES = 100  # are parsed sooner than their columns are coded


class Screener:
    def __init__(self, screen: Screen) -> None:
        self._width = screen.width
        self._tests = {j: Memo(test) for j, test in screen.tests.items()}
        self._books = {j: Memo(book.__getitem__) for j, book in (screen.books or {}).items()}

    def batch(self, split: Split, first: int) -> Batch | CodedBatch:
        """The rows that may be wanted, of a block that starts on the line `first`.

        A line that lacks the header's number of cells is always kept, to be judged as a row.
        """
        odd = split.widths() != self._width
        lines = self._passing(split, np.flatnonzero(~odd))
        if self._books and len(lines) > _FEW_LINES and not odd.any():
            codes = {j: code(split, lines, j) for j, code in self._books.items()}
            return CodedBatch(first + lines, codes)
        odd[lines] = True
        lines = np.flatnonzero(odd)
        return (first + lines).tolist(), split.rows(lines)

    def _passing(self, split: Split, lines: Positions) -> Positions:
        for column, test in self._tests.items():
            lines = lines[test(split, lines, column) > 0]
        return lines
