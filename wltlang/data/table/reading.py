"""A grid of cells to a frame: the steps that all tables share, in order."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from wltlang.data.cells.grid import Grid, filled
from wltlang.data.columns.figures import add_series
from wltlang.data.columns.headings import ValueColumn, read_headings
from wltlang.data.columns.roles import SHARED_AXES, KeyColumn, split_columns
from wltlang.data.frame import Coded, Frame, Key
from wltlang.data.labels.periods import period_in_title, period_of
from wltlang.data.labels.sexes import sex_in_title, sex_of
from wltlang.data.labels.words import clean, name_of, symbol
from wltlang.data.request import Request
from wltlang.data.table.body import Body, read_body
from wltlang.data.table.filters import Sieve, sieves_for
from wltlang.data.table.layout import Layout, find_layout
from wltlang.data.table.profile import Profile
from wltlang.data.table.rows import data_rows, filled_down
from wltlang.data.units.numbers import is_missing, is_number
from wltlang.data.units.scales import scale_in_title, split_scale
from wltlang.diagnostics import Span, error, warning
from wltlang.units import Unit


def read_table(grid: Grid, profile: Profile, request: Request) -> Frame:
    layout = _layout(grid, profile)
    header = [grid.head[i] for i in layout.header]
    top = grid.head_span(layout.header[-1])
    keys, positions = split_columns(header, layout.sample, profile, request)
    if not positions:
        fix = "check the separator, and that the numbers are written as numbers"
        raise error("E510", f"`{grid.name}` has no column of numbers", top, fix)
    if profile.labelled_levels is not None and len(header) > 1 and positions[0] == 0:
        message = "the labels are no longer in the first column, so the headings above do not fit"
        raise error("E510", message, top, "put the columns back in the order of the download")
    columns, unused = read_headings(header, positions, {key.name for key in keys}, profile)
    titles = [
        " ".join(filter(None, row)) for row in (*grid.head[: layout.header[0]], *unused) if row
    ]
    _scale_from_titles(columns, titles)

    width = max(len(header[-1]), 1 + max([*positions, *(key.index for key in keys)]))
    width = max(width, *(min(len(row), max(map(len, header))) for row in layout.sample))
    sieves = sieves_for(grid, layout, keys, profile, request)
    wanted = sorted([*(key.index for key in keys), *positions])
    body = read_body(grid, layout.start, width, wanted, sieves)
    rows = data_rows(grid, body, keys, positions)
    body = rows.body

    frame = Frame(grid.name, profile.format, [], [], _placer(grid, body), top)
    frame.iso_months, frame.implied = profile.iso_months, _implied(titles, grid.sheet)
    _check_widths(frame, grid, body, width)
    last = max((key.index for key in keys if key.role != "note"), default=0)
    frame.keys = [_key(k, body, profile, sieves.get(k.index), k.index == last) for k in keys]
    frame.keys = _with_age_ends(_without_repeats(frame.keys, top)) + rows.keys
    numbers = _with_numbers(frame, columns, body)
    _check_headings([column for column, _ in numbers], top)
    add_series(frame, grid, numbers, request.decimal)
    if profile.unit is not Unit.UNKNOWN:
        frame.series = [replace(series, unit=profile.unit) for series in frame.series]
    _check_encoding(frame, grid)
    return frame


def _layout(grid: Grid, profile: Profile) -> Layout:
    if profile.header is None:
        return find_layout(grid, profile.labelled_levels)
    sample = [row for row in grid.head[profile.header + 1 :] if filled(row) > 1]
    if not sample:
        fix = "download it again, with some rows selected"
        raise error(
            "E510", f"`{grid.name}` has no rows of data", grid.head_span(profile.header), fix
        )
    return Layout([profile.header], profile.header + 1, sample[:: 1 + len(sample) // 30])


def _placer(grid: Grid, body: Body) -> Callable[[int], Span]:
    lines = body.lines.astype(np.min_scalar_type(body.lines.max(initial=0)))  # held to the end
    return lambda row: grid.span(int(lines[row]))


def _scale_from_titles(columns: list[ValueColumn], titles: list[str]) -> None:
    """A title gives the unit of a table's only measure, and a legend that of its symbol."""
    alone = len({column.name for column in columns}) == 1
    for column in columns:
        short = symbol(column.heading)
        for title in titles:
            if column.scale is None and short and symbol(title) == short:
                column.scale = split_scale(title)[1]
            elif column.scale is None and alone:
                column.scale = scale_in_title(title)


def _implied(titles: list[str], sheet: str) -> dict[str, str]:
    """The sex and the period that the titles, or else the sheet's name, give the whole table."""
    text = " ; ".join(title[:199] for title in titles)
    sex = sex_in_title(text) or (sex_of(sheet) if len(sheet) > 1 else None)
    year = period_in_title(text) or (sheet if period_of(sheet) else None)
    return {axis: label for axis, label in (("sex", sex), ("year", year)) if label}


def _key(column: KeyColumn, body: Body, profile: Profile, sieve: Sieve | None, last: bool) -> Key:
    cells, role = body.columns[column.index], column.role
    others = [clean(text) for text in sieve or ()]
    if profile.label:
        cells, others = cells.mapped(profile.label), list(map(profile.label, others))
    if "" in cells.texts and role != "note" and column.name not in ("age_to", "age_end"):
        # Only a label that holds for several rows can have been written once for them all.
        if complete := None if last or sieve else filled_down(cells):
            cells = complete
        elif role == "label" and 2 * cells.where(bool).sum() <= len(cells.codes):
            role = "note"
    return Key(column.name, column.heading, cells, role, column.scale, tuple(others))


def _without_repeats(keys: list[Key], top: Span) -> list[Key]:
    """Tables that stand side by side repeat their labels, and must agree in them."""
    kept: dict[str, Key] = {}
    for key in keys:
        first = kept.setdefault(name_of(key.heading) or key.name, key)
        if first is key:
            continue
        if first.cells.texts != key.cells.texts or (first.cells.codes != key.cells.codes).any():
            message = f"two columns are headed `{key.heading}`, and their labels differ"
            raise error("E512", message, top, "rename one of them, or give each table its own file")
    return list(kept.values())


def _with_age_ends(keys: list[Key]) -> list[Key]:
    """`age_from` and `age_to` are one column of groups. An empty end leaves a group open."""
    start = next((key for key in keys if key.name == "age"), None)
    end = next((key for key in keys if key.name in ("age_to", "age_end")), None)
    if not start or not end:
        return keys
    groups = Coded.of(f"{start.cells[i]}-{end.cells[i]}" for i in range(len(end.cells.codes)))
    joined = replace(start, heading="age", cells=groups, seen=())
    return [joined if key is start else key for key in keys if key is not end]


def _with_numbers(
    frame: Frame, columns: list[ValueColumn], body: Body
) -> list[tuple[ValueColumn, Coded]]:
    """The value columns, without those that were empty at the top and prove to hold remarks."""
    found = []
    for column in columns:
        cells = body.columns[column.index]
        if any(is_number(clean(text)) for text in cells.texts) or len(columns) == 1:
            found.append((column, cells))
        elif not all(is_missing(clean(text)) for text in cells.texts):
            frame.keys.append(Key(column.name, column.heading, cells.mapped(clean), "note"))
        elif column.heading:
            found.append((column, cells))
    return found or [(columns[0], body.columns[columns[0].index])]


def _check_headings(columns: list[ValueColumn], top: Span) -> None:
    seen: dict[tuple[object, ...], ValueColumn] = {}
    for column in columns:
        if not column.heading and not column.labels:
            message = f"column {column.index + 1} has numbers but no heading"
            raise error("E512", message, top, "give it a heading, or delete it")
        first = seen.setdefault((column.name, *sorted(column.labels.items())), column)
        if first is not column:
            places = f"columns {first.index + 1} and {column.index + 1}"
            message = f"{places} have the same heading, `{column.heading}`"
            raise error("E512", message, top, "rename one of them, or delete it")


def _check_widths(frame: Frame, grid: Grid, body: Body, width: int) -> None:
    short = body.widths < width
    wrong = (body.widths > width) | (short & (grid.separator == " "))
    row = int(np.argmax(wrong if wrong.any() else short)) if len(short) else 0
    if wrong.any():
        message = f"this row has {body.widths[row]} cells, and the header has {width}"
        fix = "put quotes around a cell that holds the separator, as a decimal comma or a name may"
        if short[row]:
            fix = "write `.` for a missing value"
        raise error("E511", message, frame.place(row), fix)
    if short.any() and body.widths[row] <= max(body.columns):
        message = (
            f"this row has only {body.widths[row]} of {width} cells: the last are taken as empty"
        )
        fix = "check that no cell was lost, and that the file is not cut short"
        frame.warnings.append(warning("W504", message, frame.place(row), fix))


def _check_encoding(frame: Frame, grid: Grid) -> None:
    for key in frame.keys if grid.guessed_encoding else ():
        own = key.name not in SHARED_AXES and key.role != "note"
        if own and (odd := [text for text in key.cells.texts if not text.isascii()]):
            message = f"`{grid.name}` is not UTF-8: read as Windows-1252, it has `{odd[0]}`"
            fix = 'if that is misspelt, name the encoding, as in `encoding = "cp1250"`'
            place = frame.place(key.cells.first_row(odd[0]))
            frame.warnings.append(warning("W501", message, place, fix))
            return
