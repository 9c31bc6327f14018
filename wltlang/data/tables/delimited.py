"""Text in any encoding and with any separator, read as a stream."""

import codecs
import csv
import io
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import accumulate, chain, islice
from typing import Any

from wltlang.data.files import File
from wltlang.data.spelling.numbers import is_missing, is_number
from wltlang.data.tables.grid import HEAD_ROWS, Batch, Grid, Screen
from wltlang.data.tables.screening import screened
from wltlang.diagnostics import Span, WltError, error

LINE_CHARACTERS = 1_000_000
WESTERN = "cp1252"
_BLOCK = 1 << 18
_HELD_BLOCKS = 64
_SEPARATORS = "\t;|,"  # a later one may be part of the cells that an earlier one separates
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a file's first bytes prove."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for zeros, encoding in ((head[1:200:2], "utf-16-le"), (head[0:200:2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros) and head[:200].count(0) < 0.6 * len(head[:200]):
            return encoding
    return None


def _blocks(file: File, encoding: str) -> Iterator[str]:
    """Whole lines, many at a time. No line can fill the memory."""
    with file.open() as stream:
        text = io.TextIOWrapper(stream, encoding)
        while block := text.read(_BLOCK):
            rest = text.readline(LINE_CHARACTERS)
            if "\0" in block:
                fix = "save the table as CSV or as a workbook"
                raise error("E503", f"`{file.name}` is not text: it holds zero bytes", fix=fix)
            if len(rest) == LINE_CHARACTERS:
                message = f"`{file.name}` has a line of over {LINE_CHARACTERS:,} characters"
                raise error("E502", message, fix="give a table with one row on each line")
            yield block + rest


def _separator(lines: list[str]) -> str:
    """The first separator that sets numbers apart on about as many lines as any does."""
    scores = dict.fromkeys(_SEPARATORS, 0)
    spaced = 0
    for line in lines:
        rows = {mark: _cells(line, mark) for mark in _SEPARATORS if mark in line}
        marks = [mark for mark, row in rows.items() if len(row) > 1 and any(map(_is_figure, row))]
        for mark in marks:
            scores[mark] += 1
        spaced += not marks and _mostly_figures(line)
    best = max(scores.values())
    if spaced > best:
        return " "
    return next(mark for mark in _SEPARATORS if 2 * scores[mark] > best) if best else ","


def _cells(line: str, separator: str) -> list[str]:
    return next(csv.reader([line[:10_000]], delimiter=separator, skipinitialspace=True), [])


def _is_figure(text: str) -> bool:
    text = text.strip()
    return bool(text) and (is_number(text) or is_missing(text))


def _mostly_figures(line: str) -> bool:
    words = line[:10_000].split()
    return len(words) > 1 and 3 * sum(_is_figure(w.strip('"')) for w in words) >= len(words)


class _Text:
    def __init__(self, file: File, encoding: str) -> None:
        self.file, self.encoding = file, encoding
        sample = next(_blocks(file, encoding), "").replace("\xa0", " ").split("\n", 120)[:120]
        self.separator = _separator([line for line in sample if line.strip()] or [""])
        self._starts: list[int] = []  # the first line of each block that has been read
        self._held: dict[int, list[str]] = {}

    def line(self, number: int) -> str:
        """Read again when a message needs it, so that no file is held in memory."""
        index = bisect_right(self._starts, number) - 1
        if index not in self._held:
            if len(self._held) > _HELD_BLOCKS:
                self._held.clear()
            block = next(islice(_blocks(self.file, self.encoding), index, None), "")
            self._held[index] = block.split("\n")
        offset = number - self._starts[index]
        return "".join(self._held[index][offset : offset + 1])

    def _numbered(self) -> Iterator[tuple[int, str]]:
        first = 1
        for index, block in enumerate(_blocks(self.file, self.encoding)):
            if index == len(self._starts):
                self._starts.append(first)
            yield first, block.replace("\xa0", " ") if self.separator == " " else block
            first += block.count("\n")

    def batches(self, screen: Screen | None) -> Iterator[Batch]:
        blocks, screen = self._numbered(), None if self.separator == " " else screen
        for first, block in blocks:
            kept = screened(block, self.separator, screen) if screen else None
            if kept is None:
                yield from self._parsed(first, chain([block], (block for _, block in blocks)))
                return
            positions, lines = kept
            try:
                rows = list(self._reader(lines)) if first > 1 else None  # the head is read whole
            except csv.Error:
                rows = None
            if rows is None or len(rows) != len(lines):
                yield from self._parsed(first, [block])
            elif rows:
                yield [first + position for position in positions], rows

    def _reader(self, lines: Iterable[str]) -> Any:
        return csv.reader(lines, delimiter=self.separator, skipinitialspace=True)

    def _parsed(self, top: int, blocks: Iterable[str]) -> Iterator[Batch]:
        reader = self._reader(chain.from_iterable(map(io.StringIO, blocks)))
        while True:
            first = top + reader.line_num
            rows: list[list[str]] = []
            try:
                rows.extend(islice(reader, HEAD_ROWS))
            except csv.Error:
                raise self._open_quote(first + sum(map(_height, rows))) from None
            if not rows:
                return
            if top + reader.line_num - first == len(rows):
                yield range(first, first + len(rows)), rows
                continue
            numbers = list(accumulate(map(_height, rows[:-1]), initial=first))
            for number, row in zip(numbers, rows, strict=True):
                if any(_swallows_rows(text, self.separator) for text in row if "\n" in text):
                    raise self._open_quote(number)
            yield numbers, rows

    def _open_quote(self, line: int) -> WltError:
        message = "a quotation mark opens a cell here, and none closes it"
        span = Span.of_row(self.file.name, line, self.line(line))
        return error("E511", message, span, "close the quotation, or remove the mark")


def text_grid(file: File, encoding: str, guessed: bool) -> Grid:
    text = _Text(file, encoding)
    guess = encoding if guessed else ""
    grid = Grid(file.name, text.batches, text.line, text.separator, guessed_encoding=guess)
    return _with_row_names(grid) if text.separator in " \t" else grid


def _with_row_names(grid: Grid) -> Grid:
    """R's `write.table` numbers the rows, and gives those numbers no heading."""
    header, *rows = grid.head[:10] or [[]]
    if not rows or any(
        len(row) != len(header) + 1 or row[0] != str(number) for number, row in enumerate(rows, 1)
    ):
        return grid

    def batches(screen: Screen | None) -> Iterator[Batch]:
        for numbers, rows in grid.batches(screen):
            yield numbers, [["", *rows[0]], *rows[1:]] if numbers[0] == 1 else rows

    return replace(grid, batches=batches)


def _height(row: list[str]) -> int:
    return 1 + sum(text.count("\n") for text in row)


def _swallows_rows(text: str, separator: str) -> bool:
    """Whether a cell of several lines is really rows of data."""
    cells = text.split("\n")[1].split(separator)
    return len(cells) > 1 and 2 * sum(is_number(cell.strip()) for cell in cells) >= len(cells)
