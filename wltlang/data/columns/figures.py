"""Turns the value columns of a table into numbers, as they are written."""

import re
from dataclasses import replace

import numpy as np

from wltlang import units
from wltlang.data.cells.grid import Grid
from wltlang.data.cells.window import Window
from wltlang.data.columns.packed import ValueColumn
from wltlang.data.columns.roles import renamed
from wltlang.data.frame import Coded, Frame, Key, Series
from wltlang.data.labels.meanings import SKIPPED, relabelled
from wltlang.data.labels.words import axes_mentioned, clean
from wltlang.data.request import SKIP, Request
from wltlang.data.suggestions import cells_line, labels_line, unit_line
from wltlang.data.table.body import Body
from wltlang.data.units.numbers import Figures, UnreadableError, is_missing, is_number
from wltlang.data.units.scales import PERCENT, Scale
from wltlang.diagnostics import WltError, error, warning
from wltlang.units import Unit

# The marks that `1.234` and `1,234` may be trusted with when no other cell shows the convention.
_USUAL = {",": (".", ","), ";": (), "": ()}


def with_numbers(frame: Frame, columns: list[ValueColumn], body: Body) -> list[ValueColumn]:
    """The value columns, without those that were empty at the top and prove to hold remarks."""
    found = []
    across = {axis for column in columns for axis in column.labels}  # whose name may head a column
    for column in columns:
        cells = body.columns[column.index]
        if any(is_number(clean(text)) for text in cells.texts) or len(columns) == 1:
            found.append(column)
        elif not all(is_missing(clean(text)) for text in cells.texts):
            frame.keys.append(Key(column.name, column.heading, cells.mapped(clean), "note"))
        elif column.labels or (column.heading and not axes_mentioned(column.heading) & across):
            found.append(column)
    return found or columns[:1]


def add_series(
    frame: Frame, grid: Grid, columns: list[ValueColumn], body: Body, request: Request
) -> None:
    written = [(column, _cells(column, body, request)) for column in columns]
    read = []
    for column, cells in written:
        try:
            read.append(Figures(cells.texts))
        except UnreadableError as cause:
            raise _no_number(frame, column, cells, cause.index, written, request) from None
    proven = {mark for figures in read for mark in figures.marks}
    for (column, cells), figures in zip(written, read, strict=True):
        marks = figures.marks or proven
        mark = request.decimal or (next(iter(marks)) if len(marks) == 1 else None)
        usual = _USUAL.get(grid.separator, () if units.of_column(column.name).adds_up else (".",))
        try:
            values = figures.values(mark, () if marks else usual)[cells.codes]
        except UnreadableError as cause:
            raise _undecided(frame, cells, cause.index) from None
        if (plain := body.figures.get(column.index)) is not None:
            np.copyto(values, plain, where=~np.isnan(plain))
        is_final = figures.scaled[cells.codes] if figures.scaled.any() else None
        unit = Unit.UNKNOWN if is_final is None else Unit.SHARE
        if lines := grid.scaled_cells.get(grid.column_number(column.index)):
            is_final = np.isin(body.lines, lines) | figures.scaled[cells.codes]
        series = Series(column.name, column.heading, values, column.labels, unit, cells)
        series = replace(
            series, scale=column.scale, title_scale=column.title_scale, is_final=is_final
        )
        frame.series.append(
            _if_shown_as_percentages(series, frame, request) if grid.hidden_percentages else series
        )


def _cells(column: ValueColumn, body: Body, request: Request) -> Coded:
    names = (column.name, renamed(request, column.heading, column.name) or column.name)
    cells = relabelled(body.columns[column.index], names, request)
    return cells.mapped(lambda text: "" if text == SKIPPED else text) if request.labels else cells


def _if_shown_as_percentages(series: Series, frame: Frame, request: Request) -> Series:
    """Where formats are not known, figures that are mostly below 1 are taken to be fractions."""
    figures = series.values[~np.isnan(series.values)]
    is_stated = series.name in request.units or "" in request.units
    if is_stated or PERCENT not in (series.scale, series.title_scale):
        return series
    if not len(figures) or np.median(figures) > 1:
        return series
    message = f"`{series.heading}` is taken to hold cells that are formatted as percentages"
    fix = f"if 0.5 means 0.5% there, {unit_line(request, series.name, '%')}"
    frame.warnings.append(warning("W505", message, frame.header, fix))
    return replace(series, scale=Scale(0, Unit.SHARE), title_scale=None)


def _undecided(frame: Frame, cells: Coded, index: int) -> WltError:
    raw = cells.texts[index]
    message = f"`{clean(raw)}` may have decimals or thousands, and no other number shows which"
    fix = 'name the decimal mark: add `decimal = "."`, or else `decimal = ","`'
    return error("E525", message, frame.place(cells.first_row(raw)), fix)


def _is_word(text: str) -> bool:
    return bool(re.match(r"\s*[^\W\d]", text)) and not is_missing(clean(text))


def _no_number(
    frame: Frame,
    column: ValueColumn,
    cells: Coded,
    index: int,
    written: list[tuple[ValueColumn, Coded]],
    request: Request,
) -> WltError:
    span, text = frame.place(cells.first_row(cells.texts[index])), clean(cells.texts[index])
    if span and text == column.heading:
        above = cells_line(request, Window.of(request.cells).down_to(span.line - 1).ranges())
        message = f"the heading `{text[:60]}` stands again, so another table seems to start here"
        below = f'`cells = "{span.line}:"`'
        return error("E524", message, span, f"to read the first, {above}; for this one, {below}")
    is_word = [own.where(_is_word) for _, own in written] if len(written) > 2 else []
    wordy = 2 * np.sum(is_word, axis=0) > len(written)
    if is_word and wordy[cells.first_row(cells.texts[index])]:
        places = (frame.place(row) for row in np.flatnonzero(wordy)[:30].tolist())
        rest = Window.of(request.cells).without(rows=[one.line for one in places if one])
        message = f"this row has words, such as `{text[:60]}`, where the others have figures"
        fix = f"to leave out such rows, {cells_line(request, rest.ranges())}"
        return error("E524", message, span, fix)
    unread = {
        (other.name, one): f"-{one[1:-1]}" if re.fullmatch(r"\([\d.,]+\)", one) else SKIP
        for other, own in written
        for one in map(clean, own.texts[:10_000])
        if not is_number(one) and not is_missing(one)
    }
    listed = [(column.name, text, unread.get((column.name, text), SKIP))]
    listed += [(*place, meaning) for place, meaning in unread.items()][:30]
    cause = "give the number that it stands for; to leave a gap,"
    if listed[0][2] != SKIP:
        cause = "brackets may mean an uncertain number, or a negative one: for that,"
    elif re.fullmatch(r"\d{4}-\d\d-\d\d|\d\d?[-. ]+[A-Za-z]{3}|[A-Za-z]{3}[- ]\d\d", text):
        cause = "a spreadsheet may have made a date of it; to leave a gap,"
    message = f"`{text[:60]}` in the column `{column.heading or column.name}` is not a number"
    return error("E524", message, span, f"{cause} {labels_line(request, listed)}")
