"""Rows of cells, from text or from a sheet."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wltlang.data.frame import Codebook, Codes
from wltlang.data.labels.words import clean
from wltlang.diagnostics import Span

Row = list[str]
Batch = tuple[Sequence[int], list[Row]]  # line numbers, and the rows that start on them
HEAD_ROWS = 400  # from which the layout is worked out


class Screen(NamedTuple):
    """Allows a reader to skip the rows whose cell in some column fails its test."""

    width: int
    tests: Mapping[int, Callable[[str], bool]]
    books: Mapping[int, Codebook] | None = None  # allow it to give these columns alone, coded


@dataclass(frozen=True)
class CodedBatch:
    """Rows that have passed a screen and have its width, as codes in its books."""

    lines: NDArray[np.intp]
    codes: dict[int, Codes]


@dataclass(frozen=True)
class Grid:
    name: str
    batches: Callable[[], Iterator[Batch]]  # from the top at each call
    line: Callable[[int], str]
    separator: str = ""  # none in a workbook
    sheet: str = ""
    percent_cells: bool = False  # whether 0.85 may be a cell that is shown as 85%
    guessed_encoding: str = ""
    # A quicker way through a long text. Its first batch still starts with the first row.
    screened: Callable[[Screen], Iterator[Batch | CodedBatch]] | None = None

    @cached_property
    def _first(self) -> Batch:
        return next(self.batches(), ((), []))

    @cached_property
    def head(self) -> list[Row]:
        """The first rows, cleaned, each without the empty cells at its end."""
        return [trimmed([clean(cell) for cell in row]) for row in self._first[1]]

    def head_span(self, row: int) -> Span:
        return self.span(self._first[0][row])

    def span(self, line: int) -> Span:
        return Span.of_row(self.name, line, self.line(line))


def trimmed(row: Row) -> Row:
    end = len(row)
    while end and not row[end - 1]:
        end -= 1
    return row[:end]


def cell(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""


def filled(row: Row) -> int:
    return len(row) - row.count("")
