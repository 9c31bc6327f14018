"""Text in any encoding and with any separator, read as a stream."""

import codecs
import csv
import io
import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import accumulate, chain, islice, pairwise
from typing import Any

from wltlang.data.bytes.files import File
from wltlang.data.cells.grid import HEAD_ROWS, Batch, CodedBatch, Grid, Row, Screen, parser
from wltlang.data.units.numbers import is_missing, is_number
from wltlang.diagnostics import Span, WltError, error

LINE_BYTES = 1_000_000
_BLOCK = LINE_BYTES  # so that only a block's first line can be too long
_HELD_BLOCKS = 16
_FEW_BLOCKS = 3  # are parsed in less time than Arrow takes to import
_SEPARATORS = "\t;|,"  # a later one may be part of the cells that an earlier one separates


def _in_utf8(file: File, encoding: str) -> Iterator[bytes]:
    """The text, in pieces of any length. What is UTF-8 already is checked, but not encoded anew."""
    decoder = codecs.getincrementaldecoder(encoding)()
    with file.open() as stream:
        if encoding == "utf-8-sig" and file.head.startswith(codecs.BOM_UTF8):
            decoder.decode(stream.read(len(codecs.BOM_UTF8)))
        while piece := stream.read(_BLOCK):
            text = decoder.decode(piece)
            yield piece if encoding in ("utf-8", "utf-8-sig") else text.encode()
    yield decoder.decode(b"", final=True).encode()


def _blocks(file: File, encoding: str) -> Iterator[bytes]:
    """Whole lines of UTF-8, many at a time, with plain line breaks. No line can fill the memory."""
    rest = b""
    for piece, following in pairwise(chain(filter(None, _in_utf8(file, encoding)), [b""])):
        if b"\0" in piece:
            fix = "save the table as CSV or as a workbook"
            raise error("E503", f"`{file.name}` is not text: it holds zero bytes", fix=fix)
        text = rest + piece
        if b"\r" in text:
            half_a_break = text.endswith(b"\r") and following.startswith(b"\n")
            text = (
                text[: -1 if half_a_break else None].replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            )
        if len(text) > LINE_BYTES and text.find(b"\n", 0, LINE_BYTES + 1) < 0:
            message = f"`{file.name}` has a line of over {LINE_BYTES:,} bytes"
            raise error("E502", message, fix="give a table with one row on each line")
        end = text.rfind(b"\n") + 1 if following else len(text)
        if end:
            yield text[:end]
        rest = text[end:]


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
    return next(parser([line[:10_000]], separator), [])


def _is_figure(text: str) -> bool:
    text = text.strip()
    return bool(text) and (is_number(text) or is_missing(text))


def _mostly_figures(line: str) -> bool:
    words = list(filter(None, _cells(line, " "))) if line.startswith('"') else line[:10_000].split()
    return len(words) > 1 and 3 * sum(_is_figure(w.strip('"')) for w in words) >= len(words)


class _Text:
    def __init__(self, file: File, encoding: str) -> None:
        self.file, self.encoding = file, encoding
        top = next(_blocks(file, encoding), b"").decode()
        sample = top.replace("\xa0", " ").split("\n", 120)[:120]
        stated = re.match(r'"?sep ?=([\t;|,])', top)
        lines = [line for line in sample if line.strip()]
        self.separator = stated[1] if stated else _separator(lines or [""])
        self._starts: list[int] = []  # the first line of each block that has been read
        self._held: dict[int, list[str]] = {}

    def line(self, number: int) -> str:
        """Read again when a message needs it, so that no file is held in memory."""
        index = bisect_right(self._starts, number) - 1
        if index not in self._held:
            if len(self._held) > _HELD_BLOCKS:
                self._held.clear()
            block = next(islice(_blocks(self.file, self.encoding), index, None), b"")
            self._held[index] = block.decode().split("\n")
        offset = number - self._starts[index]
        return "".join(self._held[index][offset : offset + 1])

    def _note_start(self, index: int, line: int) -> None:
        if index == len(self._starts):
            self._starts.append(line)

    def _counted(self, blocks: Iterable[tuple[int, bytes]], first: int) -> Iterator[str]:
        for index, block in blocks:
            self._note_start(index, first)
            text = block.decode()
            yield text.replace("\xa0", " ") if self.separator == " " else text
            first += text.count("\n")

    def batches(self) -> Iterator[Batch]:
        return self._parsed(enumerate(_blocks(self.file, self.encoding)), 1)

    def screened(self, screen: Screen) -> Iterator[Batch | CodedBatch]:
        blocks, first = enumerate(self._split(screen)), 1
        for index, (block, table) in blocks:
            self._note_start(index, first)
            try:
                if table is not None:
                    from wltlang.data.cells import screening

                    yield screening.screened(block, table, first, self.separator, screen)
                    first += table.num_rows
                    continue
                if rows := self._row_for_each_line(block):
                    yield range(first, first + len(rows)), rows
                    first += len(rows)
                    continue
            except csv.Error:
                pass  # met again below, where its line is known
            later = ((number, text) for number, (text, _) in blocks)
            yield from self._parsed(chain([(index, block)], later), first)

    def _split(self, screen: Screen) -> Iterator[tuple[bytes, Any]]:
        """Each block, with its cells if Arrow has split it."""
        blocks = _blocks(self.file, self.encoding)
        for index, block in enumerate(blocks):
            if index < _FEW_BLOCKS:
                yield block, None
            else:
                from wltlang.data.cells import screening

                yield from screening.split_ahead(chain([block], blocks), self.separator, screen)

    def _row_for_each_line(self, block: bytes) -> list[Row] | None:
        """None if a cell spans lines: then the block may end within one."""
        lines = io.StringIO(block.decode()).readlines()
        rows = list(parser(lines, self.separator))
        return rows if len(rows) == len(lines) and _height(rows[-1]) == 1 else None

    def _parsed(self, blocks: Iterable[tuple[int, bytes]], top: int) -> Iterator[Batch]:
        lines = chain.from_iterable(map(io.StringIO, self._counted(blocks, top)))
        reader = parser(lines, self.separator)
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
        return error("E511", message, span, "the file is damaged: close the quotation")


def text_grid(file: File, encoding: str, guessed: bool) -> Grid:
    text = _Text(file, encoding)
    guess = encoding if guessed else ""
    grid = Grid(file.name, text.batches, text.line, text.separator, guessed_encoding=guess)
    if text.separator != " ":
        grid = replace(grid, screened=text.screened)
    return _with_row_names(grid) if text.separator in " \t" else grid


def _with_row_names(grid: Grid) -> Grid:
    """R's `write.table` numbers the rows, and gives those numbers no heading."""
    header, *rows = grid.head[:10] or [[]]
    if not rows or any(
        len(row) != len(header) + 1 or row[0] != str(number) for number, row in enumerate(rows, 1)
    ):
        return grid

    def batches() -> Iterator[Batch]:
        for numbers, rows in grid.batches():
            yield numbers, [["", *rows[0]], *rows[1:]] if numbers[0] == 1 else rows

    # The header's row is passed over when the body is read, so a screened one needs no change.
    return replace(grid, batches=batches)


def _height(row: list[str]) -> int:
    return 1 + sum(text.count("\n") for text in row)


def _swallows_rows(text: str, separator: str) -> bool:
    """Whether a cell of several lines is really rows of data."""
    cells = text.split("\n")[1].split(separator)
    return len(cells) > 1 and 2 * sum(is_number(cell.strip()) for cell in cells) >= len(cells)
