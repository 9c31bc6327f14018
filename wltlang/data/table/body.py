"""Reads the rows under the header, keeping only those that `rows` may want."""

from array import array
from collections.abc import Container, Mapping, Sequence
from itertools import compress
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from wltlang.arrays import Floats
from wltlang.data.cells.grid import Batch, CodedBatch, Grid, Row, Screen
from wltlang.data.frame import KEPT_CELLS, Codebook, Coded, Codes
from wltlang.data.table.filters import Filter
from wltlang.diagnostics import error
from wltlang.frozen import frozen
from wltlang.patterns import pattern_of

_FLAG = pattern_of(r"\s*[bcdefimnprsuz]{0,3}\s*")


@frozen
class Body:
    columns: dict[int, Coded]
    lines: NDArray[np.int64]
    widths: Codes  # cells in each row as written, without flags or empty ones past the header's end
    figures: dict[int, Floats]  # where not NaN, a cell's number: its text is only one like it

    def take(self, rows: NDArray[np.bool_]) -> "Body":
        if rows.all():
            return self
        columns = {j: column.take(rows) for j, column in self.columns.items()}
        figures = {j: column[rows] for j, column in self.figures.items()}
        return Body(columns, self.lines[rows], self.widths[rows], figures)


def read_body(
    grid: Grid,
    start: int,
    width: int,
    wanted: Sequence[int],
    filters: Mapping[int, Filter],
    numeric: Container[int] = (),
) -> Body:
    """The `wanted` columns. Rows pass in batches, each step a loop that runs in C."""
    books = {j: Codebook() for j in wanted}
    # These grow in place, where joining the batches' arrays would need the memory twice.
    codes, lines, widths = {j: array("i") for j in wanted}, array("q"), array("i")
    screen = Screen(width, {j: one.__getitem__ for j, one in filters.items()}, books, numeric)
    figures: dict[int, array[float]] = {}
    for batch in grid.screened(screen) if grid.screened else grid.batches():
        sizes = None
        if not isinstance(batch, CodedBatch):
            numbers, rows, start = batch[0][start:], batch[1][start:], 0
            batch, sizes = _coded((numbers, rows), screen, books)
        if (len(lines) + len(batch.lines)) * len(books) > KEPT_CELLS:
            message = f"`{grid.name}` has over {KEPT_CELLS:,} cells to keep, which is the limit"
            raise error("E502", message, fix="narrow it with `rows = [...]`")
        for j, numbers_of_column in batch.figures.items():
            _padded(figures.setdefault(j, array("d")), len(lines)).frombytes(
                numbers_of_column.tobytes()
            )
        lines.frombytes(batch.lines.astype(np.int64).tobytes())
        widths += array("i", sizes) if sizes else array("i", [width]) * len(batch.lines)
        for j, column in batch.codes.items():
            codes[j].frombytes(column.tobytes())
    columns = {j: Coded(list(books[j]), np.asarray(codes[j])) for j in wanted}
    whole = {j: np.asarray(_padded(column, len(lines))) for j, column in figures.items()}
    return Body(columns, np.asarray(lines), np.asarray(widths), whole)


def _padded(figures: "array[float]", size: int) -> "array[float]":
    figures.extend(array("d", [np.nan]) * (size - len(figures)))
    return figures


def _coded(
    batch: Batch, screen: Screen, books: Mapping[int, Codebook]
) -> tuple[CodedBatch, list[int]]:
    """The rows that pass, and the number of cells that each was written with."""
    (numbers, rows), width = batch, screen.width
    sizes = list(map(len, rows))
    if sizes.count(width) < len(rows):
        sizes = [_written(row, width) for row in rows]
        rows = [row + [""] * (width - len(row)) for row in rows]
    for j, test in screen.tests.items():
        passed = list(map(test, map(itemgetter(j), rows)))
        rows, sizes = list(compress(rows, passed)), list(compress(sizes, passed))
        numbers = list(compress(numbers, passed))
    codes = {j: book.encode(map(itemgetter(j), rows)) for j, book in books.items() if rows}
    return CodedBatch(np.array(numbers, dtype=np.intp), codes), sizes


def _written(row: Row, width: int) -> int:
    size = len(row)
    while size > width and _FLAG.fullmatch(row[size - 1]):
        size -= 1
    return size
