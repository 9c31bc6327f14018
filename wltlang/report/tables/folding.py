"""Grids for pages of fixed width: cut to fit, and set as plain text."""

import math
import unicodedata
from dataclasses import replace
from itertools import pairwise

from wltlang.report.escapes import plain
from wltlang.report.tables.layout import Grid, Row, Section

_GAP = 2


def width(text: str) -> int:
    """In a terminal, where East Asian characters take two places and accents none."""
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in text
    )


def corner(grid: Grid) -> list[list[str]]:
    """The cells above the rows' labels: the name of each axis across, then those down."""
    lines = [[*[""] * (len(grid.down) - 1), name] for name in grid.across]
    if not any(grid.down):
        return lines
    last = " \\ ".join(filter(None, (grid.down[-1], grid.across[-1])))
    return [*lines[:-1], [*grid.down[:-1], last]]


def _widths(grid: Grid) -> tuple[list[int], list[int]]:
    rows = grid.rows
    labels = [*corner(grid), *(row.labels for row in rows)]
    stubs = [max(map(width, column)) for column in zip(*labels, strict=True)]
    figures = [max(map(len, column)) for column in zip(*(row.cells for row in rows), strict=True)]
    for heads in reversed(grid.heads):
        end = 0
        for head in heads:
            start, end = end, end + head.span
            lacking = width(head.text) - sum(figures[start:end]) - _GAP * (head.span - 1)
            for i in range(max(0, lacking)):
                figures[start + i % head.span] += 1
    return stubs, figures


def breadth(grid: Grid) -> int:
    """In characters."""
    stubs, figures = _widths(grid)
    return sum(stubs) + sum(figures) + _GAP * (len(stubs) + len(figures) - 1 + len(grid.starts))


def folded(grid: Grid, most: int) -> list[Grid]:
    """The grid in slices of at most so many characters across, cut between groups if it can be."""
    if len(grid.columns) == 1 or breadth(grid) <= most:
        return [grid]
    count = len(grid.columns)
    stubs, figures = _widths(grid)
    room = max(1, most - sum(stubs) - _GAP * (len(stubs) - 1))
    cuts: list[int] = []
    for level in range(1, len(grid.across) + 1):
        groups = [column[:level] for column in grid.columns]
        if cuts := [i for i in range(1, count) if groups[i] != groups[i - 1]]:
            break
    slices = math.ceil((sum(figures) + _GAP * count) / room)
    slices = min(max(2, slices), len(cuts) + 1) if cuts else count
    edges = [0, *(cuts or range(1, count)), count]
    chosen = [edges[round(i * (len(edges) - 1) / slices)] for i in range(slices + 1)]
    return [part for a, b in pairwise(chosen) for part in folded(_columns(grid, a, b), most)]


def _columns(grid: Grid, start: int, stop: int) -> Grid:
    sections = tuple(
        Section(
            heading, tuple(Row(r.labels, r.cells[start:stop], r.values[start:stop]) for r in rows)
        )
        for heading, rows in grid.sections
    )
    return replace(grid, columns=grid.columns[start:stop], sections=sections)


def paged(grid: Grid, most: int) -> list[Grid]:
    """The grid in lengths of at most so many lines, cut between sections if it can be."""
    pages: list[list[Section]] = [[]]
    used = 0
    for heading, rows in grid.sections:
        parts = math.ceil(len(rows) / (most - 1))
        step = math.ceil(len(rows) / parts)
        for start in range(0, len(rows), step):
            piece = list(rows[start : start + step])
            piece[0] = piece[0]._replace(labels=_spelled_out(rows[: start + 1]))
            if pages[-1] and (start or used + len(piece) + 1 > most):
                pages.append([])
                used = 0
            pages[-1].append(Section(heading, tuple(piece)))
            used += len(piece) + 1
    return [replace(grid, sections=tuple(sections)) for sections in pages]


def _spelled_out(rows: tuple[Row, ...]) -> tuple[str, ...]:
    """The last row's labels, with those that it shares with the rows above."""
    return tuple(
        next((row.labels[i] for row in reversed(rows) if row.labels[i]), "")
        for i in range(len(rows[-1].labels))
    )


def aligned(grid: Grid) -> str:
    """The head is repeated over each long section, as a terminal shows only the last lines."""
    stubs, figures = _widths(grid)
    starts = set(grid.starts)
    gaps = [" " * _GAP * (2 if i in starts else 1) for i in range(len(figures))]

    def stub(labels: tuple[str, ...] | list[str]) -> str:
        padded = (
            text + " " * (size - width(text)) for text, size in zip(labels, stubs, strict=True)
        )
        return (" " * _GAP).join(padded)

    head = []
    for level, (labels, heads) in enumerate(zip(corner(grid), grid.heads, strict=True)):
        line, end = stub(labels), 0
        for text, span in heads:
            start, end = end, end + span
            size = sum(figures[start:end]) + sum(map(len, gaps[start + 1 : end])) - width(text)
            if level < len(grid.across) - 1 and size > 3:
                text = f"{'-' * (size // 2 - 1)} {text} {'-' * (size - size // 2 - 1)}"
            else:
                text = " " * size + text
            line += gaps[start] + text
        head.append(line)
    lines: list[str] = []
    for heading, rows in grid.sections:
        title = [", ".join(filter(None, (grid.caption, _lowered(heading, grid))))]
        if not lines or len(rows) >= 8:
            lines += [""] * bool(lines) + title * bool(title[0]) + head
        else:
            lines += ["", *title]
        for row in rows:
            cells = (g + text.rjust(n) for g, text, n in zip(gaps, row.cells, figures, strict=True))
            lines.append(stub(row.labels) + "".join(cells))
    return "\n".join(plain(line).rstrip() for line in lines)


def _lowered(heading: str, grid: Grid) -> str:
    return heading[:1].lower() + heading[1:] if grid.caption and heading[1:2].islower() else heading
