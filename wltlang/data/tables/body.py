"""Reads the rows under the header, keeping only those that `rows` may want."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from wltlang.data.frame import KEPT_CELLS, Codebook, Coded, Codes
from wltlang.data.tables.grid import Grid, Row, Screen
from wltlang.data.tables.sieves import Sieve
from wltlang.diagnostics import error

_FLAG = re.compile(r"\s*[bcdefimnprsuz]{0,3}\s*")


@dataclass(frozen=True)
class Body:
    columns: dict[int, Coded]
    lines: NDArray[np.int64]
    widths: Codes  # cells in each row as written, without flags or empty ones past the header's end

    def take(self, rows: NDArray[np.bool_]) -> "Body":
        if rows.all():
            return self
        columns = {j: column.take(rows) for j, column in self.columns.items()}
        return Body(columns, self.lines[rows], self.widths[rows])


def read_body(
    grid: Grid,
    start: int,
    width: int,
    wanted: Sequence[int],
    sieves: Mapping[int, Sieve],
) -> Body:
    """The `wanted` columns. Rows pass in batches, each step a loop that runs in C."""
    books = {j: Codebook() for j in wanted}
    codes: dict[int, list[Codes]] = {j: [] for j in wanted}
    lines, widths, kept = [], [], 0
    waiting: list[Row] = []

    def encode() -> None:
        for j, book in books.items():
            codes[j].append(book.encode(map(itemgetter(j), waiting)))
        waiting.clear()

    tests = {j: sieve.__getitem__ for j, sieve in sieves.items()}
    screen = Screen(width, tests) if sieves else None
    for numbers, rows in grid.batches(screen):
        numbers, rows, start = numbers[start:], rows[start:], 0
        sizes = list(map(len, rows))
        if sizes.count(width) < len(rows):
            sizes = [_written(row, width) for row in rows]
            rows = [row + [""] * (width - len(row)) for row in rows]
        for j, sieve in sieves.items():
            passed = list(map(sieve.__getitem__, map(itemgetter(j), rows)))
            rows, sizes = list(compress(rows, passed)), list(compress(sizes, passed))
            numbers = list(compress(numbers, passed))
        if not rows:
            continue
        if (kept := kept + len(rows) * len(books)) > KEPT_CELLS:
            message = f"`{grid.name}` has over {KEPT_CELLS:,} cells to keep, which is the limit"
            raise error("E502", message, fix="narrow it with `rows = [...]`")
        lines.append(np.array(numbers, dtype=np.int64))
        widths.append(np.array(sizes, dtype=np.int32))
        waiting += rows
        if len(waiting) >= 400:
            encode()
    encode()
    columns = {j: Coded(list(books[j]), np.concatenate(codes.pop(j))) for j in wanted}
    none = np.zeros(0, dtype=np.int32)
    return Body(
        columns, np.concatenate([none.astype(np.int64), *lines]), np.concatenate([none, *widths])
    )


def _written(row: Row, width: int) -> int:
    size = len(row)
    while size > width and _FLAG.fullmatch(row[size - 1]):
        size -= 1
    return size
