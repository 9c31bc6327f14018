"""Text in any encoding and with any separator, read as a stream."""

import codecs
import csv
import io
from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate, chain, islice

from wltlang.data.files import File
from wltlang.data.spelling.numbers import is_missing, is_number
from wltlang.data.tables.grid import HEAD_ROWS, Batch, Grid
from wltlang.diagnostics import Span, WltError, error

LINE_CHARACTERS = 1_000_000
WESTERN = "cp1252"
_BLOCK = 1 << 18
_BATCH_ROWS = 500  # few enough to stay in the processor's cache
_SEPARATORS = "\t;|, "  # a later one may be part of the cells that an earlier one separates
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
    scores = {}
    for separator in _SEPARATORS:
        rows = (_cells(line, separator) for line in lines if separator in line)
        scores[separator] = sum(len(row) > 1 and any(map(_is_figure, row)) for row in rows)
    # Prose has spaces between numbers too, so they do not set the standard.
    best = max(scores[separator] for separator in _SEPARATORS[:-1])
    if scores[" "] > 4 * best and not any(mark in lines[0] for mark in "\t;|" * (best > 1)):
        spaced = [line for line in lines if " " in line and _mostly_figures(line)]
        if len(spaced) > best:
            return " "
    return next(mark for mark in _SEPARATORS if 2 * scores[mark] > best) if best else ","


def _cells(line: str, separator: str) -> list[str]:
    return next(csv.reader([line[:10_000]], delimiter=separator, skipinitialspace=True), [])


def _is_figure(text: str) -> bool:
    text = text.strip()
    return bool(text) and (is_number(text) or is_missing(text))


def _mostly_figures(line: str) -> bool:
    words = line[:10_000].split()
    return 3 * sum(map(_is_figure, words)) >= len(words)


def text_grid(file: File, encoding: str, guessed: bool) -> Grid:
    sample = next(_blocks(file, encoding), "").split("\n", 120)[:120]
    separator = _separator([line.replace("\xa0", " ") for line in sample if line.strip()] or [""])

    @lru_cache(maxsize=1)
    def block_at(index: int) -> list[str]:
        return next(islice(_blocks(file, encoding), index, None), "").split("\n")

    starts: list[int] = []  # the first line of each block that has been seen

    def line(number: int) -> str:
        index = max(0, sum(start <= number for start in starts) - 1)
        lines = block_at(index)
        offset = number - (starts[index] if starts else 1)
        return lines[offset] if offset < len(lines) else ""

    def lines() -> Iterator[io.StringIO]:
        first = 1
        for index, block in enumerate(_blocks(file, encoding)):
            if index == len(starts):
                starts.append(first)
            first += block.count("\n")
            yield io.StringIO(block.replace("\xa0", " ") if separator == " " else block)

    def batches() -> Iterator[Batch]:
        reader = csv.reader(
            chain.from_iterable(lines()), delimiter=separator, skipinitialspace=True
        )
        size = HEAD_ROWS
        while True:
            first = reader.line_num + 1
            rows: list[list[str]] = []
            try:
                rows.extend(islice(reader, size))
            except csv.Error:
                number = first + sum(map(_height, rows))
                raise _open_quote(Span.of_row(file.name, number, line(number))) from None
            if not rows:
                return
            size = _BATCH_ROWS
            if reader.line_num + 1 - first == len(rows):
                yield range(first, first + len(rows)), rows
                continue
            numbers = list(accumulate(map(_height, rows[:-1]), initial=first))
            for number, row in zip(numbers, rows, strict=True):
                if any(_swallows_rows(text, separator) for text in row if "\n" in text):
                    raise _open_quote(Span.of_row(file.name, number, line(number)))
            yield numbers, rows

    return Grid(file.name, batches, line, separator, guessed_encoding=encoding if guessed else "")


def _height(row: list[str]) -> int:
    return 1 + sum(text.count("\n") for text in row)


def _swallows_rows(text: str, separator: str) -> bool:
    """Whether a cell of several lines is really rows of data."""
    cells = text.split("\n")[1].split(separator)
    return len(cells) > 1 and 2 * sum(is_number(cell.strip()) for cell in cells) >= len(cells)


def _open_quote(span: Span) -> WltError:
    message = "a quotation mark opens a cell here, and none closes it"
    return error("E511", message, span, "close the quotation, or remove the mark")
