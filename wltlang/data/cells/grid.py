"""Rows of cells, from text or from a sheet."""

import csv
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import field
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wltlang.arrays import Floats
from wltlang.data.frame import Codebook, Codes
from wltlang.data.labels.words import clean
from wltlang.diagnostics import Diagnostic, Span
from wltlang.frozen import frozen

Row = list[str]
Batch = tuple[Sequence[int], list[Row]]  # line numbers, and the rows that start on them
HEAD_ROWS = 400  # from which the layout is worked out


class Screen(NamedTuple):
    """Allows a reader to skip the rows whose cell in some column fails its test."""

    width: int
    tests: Mapping[int, Callable[[str], bool]]
    books: Mapping[int, Codebook] | None = None  # allow it to give these columns alone, coded
    figures: Container[int] = ()  # and these, where they are plain, as numbers


@frozen
class CodedBatch:
    """Rows that have passed a screen and have its width, as codes in its books."""

    lines: NDArray[np.intp]
    codes: dict[int, Codes]
    figures: dict[int, Floats] = field(default_factory=dict)  # where not NaN, in place of the codes


@frozen
class Grid:
    name: str
    batches: Callable[[], Iterator[Batch]]  # from the top at each call
    line: Callable[[int], str]
    separator: str = ""  # none in a workbook
    sheet: str = ""
    sheets: tuple[str, ...] = ()  # all those of its workbook
    columns: tuple[int, ...] = ()  # the file's number for each, where some are left out
    titles: tuple[str, ...] = ()  # that stand outside it
    shared_titles: tuple[str, ...] = ()  # of the whole table, where this is a part
    # By the file's column, the lines whose format shows 0.85 as 85% or 512000 as 512.
    scaled_cells: Mapping[int, Sequence[int]] = field(default_factory=dict)
    hidden_percentages: bool = False  # whether other cells may be shown so too
    warnings: list[Diagnostic] = field(default_factory=list)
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

    @property
    def head_lines(self) -> Sequence[int]:
        return self._first[0]

    def rows(self) -> Iterator[tuple[int, Row]]:
        for numbers, rows in self.batches():
            yield from zip(numbers, rows, strict=True)

    def column_number(self, index: int) -> int:
        return self.columns[index] if index < len(self.columns) else index + 1

    def head_span(self, row: int) -> Span:
        return self.span(self.head_lines[row])

    def span(self, line: int) -> Span:
        return Span.of_row(self.name, line, self.line(line))


def parser(lines: Iterable[str], separator: str) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def batched(rows: Iterator[tuple[int, Row]]) -> Iterator[Batch]:
    while batch := list(islice(rows, HEAD_ROWS)):
        yield [number for number, _ in batch], [row for _, row in batch]


def trimmed(row: Row) -> Row:
    end = len(row)
    while end and not row[end - 1]:
        end -= 1
    return row[:end]


def cell(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""


def filled(row: Row) -> int:
    return len(row) - row.count("")
