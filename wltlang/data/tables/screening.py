"""Picks the wanted lines out of a block of text without splitting the others into cells.

Making a string of every cell is most of the cost of reading. Here NumPy finds the separators, and
only the cells that `rows` tests become strings.
"""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from wltlang.data.tables.grid import Screen

_QUOTE, _NEWLINE = b'"\n'
_LONGEST = 256  # bytes of a label; a line with a longer one is kept


def screened(block: str, separator: str, screen: Screen) -> tuple[list[int], list[str]] | None:
    """The positions and texts of the lines that may be wanted; None if a row spans lines.

    A line that lacks the header's number of separators is always kept, for the parser to judge.
    """
    raw = block.encode() + b"\n" * (not block.endswith("\n")) + bytes(_LONGEST)
    data = np.frombuffer(raw, dtype=np.uint8)
    quotes, marks = data == _QUOTE, data == ord(separator)
    if np.count_nonzero(quotes) % 2:
        return None
    if block.count(f'{separator}"', 0, block.find("\n")) == screen.width - 1:
        marks[:-1] &= quotes[1:]  # every cell is quoted, so any other separator is inside one
    ends = np.flatnonzero(marks | (data == _NEWLINE))  # of each cell
    lasts = np.flatnonzero(data[ends] == _NEWLINE)  # each line's last cell
    ends, firsts = np.append(-1, ends), np.append(0, lasts[:-1] + 1)
    keep = lasts - firsts != screen.width - 1
    lines = np.flatnonzero(~keep)
    for column, test in screen.tests.items():
        cells = firsts[lines] + column
        lines = lines[_passing(data, ends[cells] + 1, ends[cells + 1], test)]

    def texts(chosen: NDArray[np.bool_]) -> list[str]:
        starts, stops = ends[firsts[chosen]] + 1, ends[lasts[chosen] + 1] + 1
        pieces = map(raw.__getitem__, map(slice, starts.tolist(), stops.tolist()))
        return b"".join(pieces).decode().split("\n")[:-1]

    if any(text.count('"') % 2 for text in texts(keep)):
        return None
    keep[lines] = True
    return np.flatnonzero(keep).tolist(), texts(keep)


def _passing(
    data: NDArray[np.uint8],
    starts: NDArray[np.intp],
    stops: NDArray[np.intp],
    test: Callable[[str], bool],
) -> NDArray[np.bool_]:
    sizes = stops - starts
    width = min(int(sizes.max(initial=1)), _LONGEST)
    letters = sliding_window_view(data, width)[starts] * (np.arange(width) < sizes[:, None])
    cells = letters.view(f"S{width}").ravel().tolist()
    verdicts = {cell: _passes(cell, test) for cell in dict.fromkeys(cells)}
    return np.fromiter(map(verdicts.__getitem__, cells), dtype=bool, count=len(cells))


def _passes(cell: bytes, test: Callable[[str], bool]) -> bool:
    if len(cell) == _LONGEST:
        return True
    text = cell.decode().lstrip(" ")
    if len(text) > 1 and text[0] == text[-1] == '"':
        text = text[1:-1]
    return '"' in text or test(text)
