"""`cells = "A5:F100"`: some rows and columns of a grid, as a grid."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from wltlang.bands import OPEN, Band, merged
from wltlang.data.cells.grid import Batch, Grid, Row, batched, cell, filled
from wltlang.data.units.numbers import is_number
from wltlang.diagnostics import error
from wltlang.frozen import frozen
from wltlang.patterns import pattern_of

_FAR = 1000 * OPEN  # a text may have more lines than `OPEN`
_RANGE = pattern_of(r"([A-Z]{0,3})(\d{0,10}):([A-Z]{0,3})(\d{0,10})")


def column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**i for i, letter in enumerate(reversed(letters)))


def column_letters(number: int) -> str:
    rest, last = divmod(number - 1, 26)
    return (column_letters(rest) if rest else "") + chr(65 + last)


@frozen
class Window:
    """The cells in any of some rows and any of some columns, both counted from 1."""

    rows: Sequence[Band] = (Band(1, _FAR),)
    columns: Sequence[Band] = (Band(1, _FAR),)

    @classmethod
    def of(cls, ranges: Sequence[str]) -> "Window":
        rows, columns = [], []
        for text in ranges:
            match = _RANGE.fullmatch(text.upper().replace("$", "").replace(" ", ""))
            left, top, right, bottom = match.groups() if match else ("", "2", "", "1")
            rows.append(Band(int(top or 1), int(bottom or _FAR)))
            columns.append(Band(column_number(left) or 1, column_number(right) or _FAR))
            if min(rows[-1].width, columns[-1].width) < 1:
                fix = 'write it as a spreadsheet does, from the top left: `cells = "A5:F100"`'
                raise error("E515", f"`{text}` is not a range of cells", fix=fix)
        return cls(merged(rows), merged(columns)) if ranges else cls()

    def without(self, rows: Iterable[int] = (), columns: Iterable[int] = ()) -> "Window":
        return Window(_without(self.rows, rows), _without(self.columns, columns))

    def up_to(self, column: int) -> "Window":
        kept = [part for band in self.columns if (part := band.overlap(Band(1, column)))]
        return Window(self.rows, kept or self.columns)

    def down_to(self, row: int) -> "Window":
        kept = [part for band in self.rows if (part := band.overlap(Band(1, row)))]
        return Window(kept or self.rows, self.columns)

    def ranges(self) -> list[str]:
        found = []
        for position in range(max(len(self.rows), len(self.columns))):
            top, bottom = self.rows[min(position, len(self.rows) - 1)]
            left, right = self.columns[min(position, len(self.columns) - 1)]
            start = column_letters(left) if (left, right) != (1, _FAR) else ""
            end = column_letters(right) if right < _FAR else ""
            if (top, bottom) != (1, _FAR):
                start, end = f"{start}{top}", f"{end}{bottom if bottom < _FAR else ''}"
            found.append(f"{start}:{end}")
        return found


def from_row(first: int, last: int | None = None) -> Window:
    return Window(rows=(Band(first, last or _FAR),))


def _without(bands: Sequence[Band], numbers: Iterable[int]) -> list[Band]:
    kept = list(bands)
    for number in numbers:
        sides = (Band(1, number - 1), Band(number + 1, _FAR))
        kept = [part for band in kept for side in sides if (part := band.overlap(side))]
    return kept or list(bands)


def _holds(bands: Sequence[Band], number: int) -> bool:
    return any(band.first <= number <= band.last for band in bands)


def cropped(grid: Grid, window: Window) -> Grid:
    """The lines of text just above the window are still its titles, as they may state a unit."""
    width = max((len(row) for _, row in grid.rows()), default=0)
    kept = [j for j in range(width) if _holds(window.columns, grid.column_number(j))]

    def rows() -> Iterator[tuple[int, Row]]:
        for number, row in grid.rows():
            if number > window.rows[-1].last:
                return
            if _holds(window.rows, number):
                yield number, [row[j] for j in kept if j < len(row)]

    def batches() -> Iterator[Batch]:
        return batched(rows())

    titles: list[str] = []
    for number, row in grid.rows():
        if filled(row) > 1 and any(map(is_number, row)):
            if number >= window.rows[0].first:
                break
            titles = []
        elif filled(row) == 1 and (
            number < window.rows[0].first or not any(cell(row, j) for j in kept)
        ):
            titles.append("".join(row))
    return replace(
        grid,
        batches=batches,
        screened=None,
        columns=tuple(map(grid.column_number, kept)),
        titles=(*grid.titles, *titles[-8:]),
    )
