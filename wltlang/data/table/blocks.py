"""A table that is continued beside or below itself, cut into tables with a header each."""

from dataclasses import replace
from itertools import islice

from wltlang.bands import Band
from wltlang.data.cells.grid import Grid, Row, cell, trimmed
from wltlang.data.cells.window import Window, cropped, from_row
from wltlang.data.columns.roles import SHARED_AXES, Column
from wltlang.data.labels.periods import period_of
from wltlang.data.labels.words import clean
from wltlang.data.table.layout import Layout, has_figure

_MOST_ROWS = 5000  # of a table that is laid out for the eye


def blocks(grid: Grid, layout: Layout, columns: list[Column]) -> list[Grid]:
    """None if the grid is one table."""
    windows = _beside(grid, columns) or _below(grid, layout, columns)
    parts = [cropped(grid, window) for window in windows]
    return [replace(part, shared_titles=(*grid.shared_titles, *layout.titles)) for part in parts]


def _beside(grid: Grid, columns: list[Column]) -> list[Window]:
    first = next((c for c in columns if c.role in ("dimension", "label") and c.heading), None)
    if not first:
        return []
    twins = [c for c in columns if c.heading == first.heading]
    ends = [*(twin.index for twin in twins[1:]), len(columns)]
    if any(
        all(c.role != "value" for c in columns[twin.index : end])
        for twin, end in zip(twins, ends, strict=True)
    ) or all(twin.cells == first.cells for twin in twins):
        return []
    return [
        Window(columns=(Band(grid.column_number(twin.index), grid.column_number(end - 1)),))
        for twin, end in zip(twins, ends, strict=True)
    ]


def _below(grid: Grid, layout: Layout, columns: list[Column]) -> list[Window]:
    keys = [c for c in columns if c.role in ("dimension", "label")]
    values = [c.index for c in columns if c.role == "value"]
    header = grid.head[layout.top : layout.start]
    by_year = (
        len(values) > 1 and all(period_of(cell(header[-1], j)) for j in values) if header else False
    )
    if not keys or not header or not (by_year or any(key.name in SHARED_AXES for key in keys)):
        return []
    # A header is known again by the row that names the labels, or else by its years.
    named = [i for i, row in enumerate(header) if any(cell(row, key.index) for key in keys)]
    anchor = named[-1] if named else len(header) - 1

    def is_anchor(row: Row) -> bool:
        if any(clean(cell(row, key.index)) != cell(header[anchor], key.index) for key in keys):
            return False
        across = [clean(text) for j in values if (text := cell(row, j))]
        return bool(named) or (by_year and len(across) > 0 and all(map(period_of, across)))

    numbered = list(islice(grid.rows(), _MOST_ROWS))
    found = [i - anchor for i in range(layout.start, len(numbered)) if is_anchor(numbered[i][1])]

    def header_at(top: int) -> list[Row]:
        rows = numbered[top : top + len(header)]
        return [trimmed([clean(text) for text in row]) for _, row in rows]

    if len(numbered) == _MOST_ROWS or all(header_at(top) == header for top in found):
        return []
    tops = [0]
    for top in found:
        while top > layout.start and not has_figure(numbered[top - 1][1]):
            top -= 1
        if top > max(tops[-1], layout.start):
            tops.append(top)
    lines = [numbered[top][0] for top in tops]
    ends = [*(line - 1 for line in lines[1:]), None]
    return list(map(from_row, lines, ends)) if len(lines) > 1 else []
