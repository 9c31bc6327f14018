"""A grid of cells to a frame: the steps that all tables share, in order."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import chain

import numpy as np

from wltlang.data.cells.grid import Grid, cell
from wltlang.data.cells.window import Window, column_letters
from wltlang.data.columns.codes import pair_codes
from wltlang.data.columns.figures import add_series, with_numbers
from wltlang.data.columns.headings import read_headings
from wltlang.data.columns.keys import keys_of
from wltlang.data.columns.packed import ValueColumn
from wltlang.data.columns.roles import SHARED_AXES, Column, first_roles, name_by_content, tell_apart
from wltlang.data.frame import EACH_ROW, Coded, Frame, group_numbers
from wltlang.data.labels.ages import is_open_class, is_unknown_age
from wltlang.data.labels.meanings import relabelled, relabelled_header
from wltlang.data.labels.words import axes_mentioned, clean, is_ratio, symbol
from wltlang.data.request import Request
from wltlang.data.suggestions import cells_line, labels_line, unit_line
from wltlang.data.table.blocks import blocks
from wltlang.data.table.body import Body, read_body
from wltlang.data.table.filters import Filter, filters_for
from wltlang.data.table.layout import Layout, layout_of, numbers_the_columns, where_to_look
from wltlang.data.table.profile import Profile
from wltlang.data.table.rows import data_rows
from wltlang.data.table.titles import implied_labels, scale_from_titles, speaks_of_exact_ages
from wltlang.data.units.numbers import is_number
from wltlang.data.units.scales import (
    doubtful_unit,
    scale_in_title,
    speaks_of_multiples,
    unit_in_brackets,
)
from wltlang.diagnostics import Span, error, listing, warning
from wltlang.units import Unit, of_column

_SUFFIXES = {"m": "millions", "mn": "millions", "bn": "billions", "B": "billions"}


def read_tables(grid: Grid, request: Request) -> list[Frame]:
    """By the general rules alone. A table that is continued gives a frame for each part."""
    profile = Profile("table", as_headed=request.as_headed)
    layout, columns = _plan(grid, profile, request)
    if parts := blocks(grid, layout, columns):
        return _told_apart([frame for part in parts for frame in read_tables(part, request)])
    return [_read(grid, layout, columns, profile, request)]


def _told_apart(frames: list[Frame]) -> list[Frame]:
    """Tables that have the same cells are told apart by the line above each."""
    shapes = {
        repr((f.implied, [key.cells.texts[:1] for key in f.keys], f.series[0].labels))
        for f in frames
    }
    if len(shapes) == 1 and len({frame.title for frame in frames} - {""}) == len(frames):
        for frame in frames:
            frame.implied["group"] = frame.title
    return frames


def read_table(grid: Grid, profile: Profile, request: Request) -> Frame:
    profile = replace(profile, as_headed=request.as_headed)
    return _read(grid, *_plan(grid, profile, request), profile, request)


def _plan(grid: Grid, profile: Profile, request: Request) -> tuple[Layout, list[Column]]:
    layout = layout_of(grid, profile, request)
    columns = first_roles(layout, profile, request)
    for j, partner in profile.partners.items():
        columns[j].partner = partner
    pair_codes(columns)
    name_by_content(columns)
    tell_apart(columns)
    return layout, columns


def _read(
    grid: Grid, layout: Layout, columns: list[Column], profile: Profile, request: Request
) -> Frame:
    top = grid.head_span(max(0, layout.start - 1))
    keys = [column for column in columns if column.is_key]
    positions = [column.index for column in columns if column.role == "value"]
    if not positions and not request.has_members:
        message = f"`{grid.name}` has no column of numbers under this header"
        raise error("E510", message, top, where_to_look(grid, request))
    if profile.labelled_levels is not None and len(layout.header) > 1 and 0 in positions:
        message = "the labels are no longer in the first column, so the headings above do not fit"
        raise error("E510", message, top, "put the columns back in the order of the download")
    taken = {key.name for key in keys}
    values, unused = (
        [ValueColumn(layout.width, heading=EACH_ROW, name=EACH_ROW)],
        layout.header[:-1],
    )
    if positions:
        header = relabelled_header(layout.header, positions, taken, request)
        values, unused = read_headings(header, positions, taken, profile)
    titles = [*grid.titles, *layout.titles, *(" ".join(filter(None, row)) for row in unused if row)]
    implied = implied_labels(list(grid.shared_titles), "") | implied_labels(titles, grid.sheet)

    body, filters = _body(grid, layout, keys, positions, profile, request)
    if not positions:
        body.columns[layout.width], positions = _ones(body), [layout.width]
    rows = data_rows(grid, body, layout, keys, positions, implied, request)
    frame = Frame(grid.name, profile.format, [], [], _placer(grid, rows.body), top, implied)
    frame.iso_months, frame.sheets = profile.iso_months, grid.sheets
    frame.title = next((one for one in reversed(titles) if not axes_mentioned(one)), "")
    frame.exact_ages = "age" not in taken and speaks_of_exact_ages(titles)
    if aside := [c.heading for c in columns if c.role == "skip" and c.heading and not c.is_fixed]:
        frame.notes.append(f"left out, as they only describe the labels: {listing(aside)}")
    codes = (c for c in columns if c.role == "note" and c.heading and not c.is_fixed)
    if numbered := [c.heading for c in codes if c.texts and all(map(str.isdecimal, c.texts))]:
        frame.notes.append(f"taken for codes, and not for figures: {listing(numbered)}")
    frame.left_out, frame.warnings = rows.left_out, list(grid.warnings)
    if layout.start > layout.top + len(layout.header) and numbers_the_columns(
        grid.head[layout.start - 1]
    ):
        line = grid.head_lines[layout.start - 1]
        frame.left_out.append(f"left out, as it only numbers the columns: line {line}")
    _check_widths(frame, grid, rows.body, layout.width, request)
    _check_margin(frame, grid, layout, request)
    frame.keys = keys_of(frame, grid, keys, rows.body, profile, filters, request) + rows.keys
    for key in rows.possible_keys:
        if _has_repeats(frame, len(rows.body.lines)):
            frame.keys.append(key)
        elif any(unit_in_brackets(text)[1] for text in key.cells.texts):
            frame.keys.append(replace(key, name=f"{key.name}_unit", role="note"))

    values = with_numbers(frame, values, rows.body)
    _check_headings(grid, [one for one in values if _is_wanted(one, request)], top, request)
    titles += [*grid.shared_titles, *rows.unit_notes]
    _check_numbered_columns(frame, values, [*titles, *chain(*layout.header)], request)
    unused_titles = scale_from_titles(values, titles, rows.body.columns)
    _check_units(frame, values, titles, unused_titles, request)
    _check_multiples(frame, values, [*titles, *rows.footnotes], rows.body, request)
    values = [one for one in values if _is_wanted(one, request)] or values[:1]
    add_series(frame, grid, values, rows.body, request)
    if profile.unit is not Unit.UNKNOWN:
        frame.series = [replace(series, unit=profile.unit) for series in frame.series]
    if "sex" in implied and "sex" not in {*(key.name for key in frame.keys), *values[0].labels}:
        frame.notes.append(f"the sex, {implied['sex']}, is taken from a title or the sheet's name")
    _check_encoding(frame, grid)
    return frame


def _is_wanted(column: ValueColumn, request: Request) -> bool:
    return request.as_headed in ("", column.name)


def _body(
    grid: Grid,
    layout: Layout,
    keys: list[Column],
    positions: list[int],
    profile: Profile,
    request: Request,
) -> tuple[Body, dict[int, Filter]]:
    filters = filters_for(grid, layout, keys, profile, request)
    wanted = sorted([*(key.index for key in keys), *positions])
    numeric = positions if request.decimal != "," and not request.labels else []
    body = read_body(grid, layout.start, layout.width, wanted, filters, numeric)
    for j in [key.index for key in keys if key.name == "age" and key.index in filters]:
        # Only all the ages show where an open class starts, and how to share out unknown ones.
        if any(is_open_class(text) or is_unknown_age(text) for text in filters[j]):
            del filters[j]
            body = read_body(grid, layout.start, layout.width, wanted, filters, numeric)
    for key in keys:
        cells = body.columns[key.index].mapped(clean)
        body.columns[key.index] = relabelled(cells, (key.name, key.heading), request, profile.label)
    return body, filters


def _ones(body: Body) -> Coded:
    """For a list with only labels: a figure for each row that is no title, note or empty line."""
    written = np.sum([cells.where(str.strip) for cells in body.columns.values()], axis=0)
    return Coded(["", "1"], (written >= min(2, len(body.columns))).astype(np.int32))


def _has_repeats(frame: Frame, rows: int) -> bool:
    labels = (key.cells for key in frame.keys if key.role != "note")
    return len(np.unique(group_numbers(labels, rows))) < rows


def _placer(grid: Grid, body: Body) -> Callable[[int], Span]:
    lines = body.lines.astype(np.min_scalar_type(body.lines.max(initial=0)))  # held to the end
    return lambda row: grid.span(int(lines[row]))


def _check_headings(grid: Grid, columns: list[ValueColumn], top: Span, request: Request) -> None:
    seen: dict[tuple[object, ...], ValueColumn] = {}
    faults: dict[int, str] = {}
    for column in columns:
        number = grid.column_number(column.index)
        first = seen.setdefault((column.name, *sorted(column.labels.items())), column)
        if not column.heading and not column.labels:
            faults[number] = f"column {column_letters(number)} has numbers but no heading"
        elif first is not column:
            both = f"{column_letters(grid.column_number(first.index))} and {column_letters(number)}"
            faults[number] = f"columns {both} have the same heading, `{column.heading}`"
    if faults:
        line = cells_line(request, Window.of(request.cells).without(columns=faults).ranges())
        others = "it" if len(faults) == 1 else f"it and {len(faults) - 1} more like it"
        fix = f"name all the header's rows with `header`; or to leave {others} out, {line}"
        raise error("E512", next(iter(faults.values())), top, fix)


def _check_numbered_columns(
    frame: Frame, columns: list[ValueColumn], texts: list[str], request: Request
) -> None:
    """Ages start at 0 or later on. Headings 1, 2, 3… may as well be months, weeks or districts."""
    ages = list(dict.fromkeys(column.labels["age"] for column in columns if "age" in column.labels))
    is_settled = "age" in request.labels or "age" in request.renames.values()
    if ages[:3] != ["1", "2", "3"] or is_settled or any("age" in axes_mentioned(t) for t in texts):
        return
    message = f"the headings 1, 2, 3… in `{frame.file}` are read as ages, but nothing says so"
    line = labels_line(request, [("age", "1", "1")])
    fix = f'if they are ages, {line}; if not, name them, as in `week = "age"`'
    frame.warnings.append(warning("W515", message, frame.header, fix))


def _check_units(
    frame: Frame, columns: list[ValueColumn], titles: list[str], unused: list[str], request: Request
) -> None:
    """Warn of a unit that the file states and that is given to no column."""
    for column in columns:
        is_stated = any(scale and scale.power for scale in (column.scale, column.title_scale))
        if is_stated or column.name in request.units or "" in request.units:
            continue
        texts = (*column.words, *titles)
        line = unit_line(request, "", "number")
        fix = f'say what it is, such as "thousands" or "per 1,000", or else {line}'
        if doubtful := next(filter(None, map(doubtful_unit, texts)), None):
            message = f"the unit `{doubtful}` in `{frame.file}` is not understood"
        elif unused and not of_column(column.name).adds_up:
            message = f"`{unused[0][:80]}` states a unit, but not for which columns"
            if (scale := scale_in_title(unused[0])) and scale.power < 0:
                unit = "%" if scale.power == -2 else f"per {10**-scale.power:,}"
                fix = f'if it is for all, {unit_line(request, "", unit)}; if for none, "number"'
        else:
            continue
        message += ", so the figures are read as they stand"
        frame.warnings.append(warning("W509", message, frame.header, fix))
        return


def _check_multiples(
    frame: Frame, columns: list[ValueColumn], prose: list[str], body: Body, request: Request
) -> None:
    """Warn of thousands or millions that are spoken of where no rule takes a unit from."""
    stated = [c for c in columns if any(s and s.power for s in (c.scale, c.title_scale))]
    if "" in request.units or any(key.scale for key in frame.keys):
        return
    spoken = None if stated else next(filter(None, map(speaks_of_multiples, prose)), None)
    for column in columns:
        if column in stated or column.name in request.units:
            continue
        cells = [text for text in body.columns[column.index].texts[:200] if is_number(clean(text))]
        ends = {re.sub(r".*\d ?", "", clean(text)) for text in cells}
        if column.unit_beside and not is_ratio(column.heading) and not symbol(column.heading):
            unit, cause = column.unit_beside, f"the unit beside `{column.heading}` may span it too"
        elif len(cells) > 1 and len(ends) == 1 and (unit := _SUFFIXES.get(min(ends), "")):
            cause = f"`{min(ends)}` after each figure of `{column.heading}` is taken for a flag"
        elif spoken and not is_ratio(column.heading) and _may_be_sizes(column):
            unit, cause = spoken, f"a title or a note of `{frame.file}` speaks of {spoken}"
        else:
            continue
        fix = f'if that is their unit, {unit_line(request, column.name, unit)}; if not, "number"'
        message = f"{cause}, but the figures are read as they stand"
        frame.warnings.append(warning("W509", message, frame.header, fix))
        return


def _may_be_sizes(column: ValueColumn) -> bool:
    return (unit := of_column(column.name)).adds_up or unit is Unit.UNKNOWN


def _check_widths(frame: Frame, grid: Grid, body: Body, width: int, request: Request) -> None:
    if not grid.separator:
        return  # in a sheet, a cell cannot slip into the next column
    short = body.widths < width
    wrong = (body.widths > width) | (short & (grid.separator == " "))
    row = int(np.argmax(wrong if wrong.any() else short)) if len(short) else 0
    if wrong.any():
        message = f"this row has {body.widths[row]} cells, and the header has {width}"
        cause = "a cell is lost" if short[row] else "a cell holds the separator without quotes"
        window = Window.of(request.cells)
        if np.count_nonzero(wrong) <= min(20, len(wrong) - 1):
            rest = window.without(rows=body.lines[wrong].tolist())
            fix = f"perhaps {cause}; to leave out such rows, {cells_line(request, rest.ranges())}"
        else:
            rest = window.up_to(grid.column_number(min(width, int(body.widths[wrong].min())) - 1))
            fix = f"perhaps {cause}; if not, {cells_line(request, rest.ranges())}"
        raise error("E511", message, frame.place(row), fix)
    if short.any() and body.widths[row] <= max(body.columns):
        message = (
            f"this row has only {body.widths[row]} of {width} cells: the last are taken as empty"
        )
        fix = "check that no cell was lost, and that the file is not cut short"
        frame.warnings.append(warning("W504", message, frame.place(row), fix))


def _check_margin(frame: Frame, grid: Grid, layout: Layout, request: Request) -> None:
    """In a sheet, what stands right of the header is a margin, unless it goes on with the table."""
    going_on = sum(is_number(cell(row, layout.width)) for row in layout.sample)
    if grid.separator or len(layout.sample) < 3 or 2 * going_on <= len(layout.sample):
        return
    first = column_letters(grid.column_number(layout.width))
    message = f"the figures from column {first} on have no heading, and are left out"
    rest = Window.of(request.cells).up_to(grid.column_number(layout.width - 1))
    line = cells_line(request, rest.ranges())
    fix = f"name all the header's rows with `header`; or to do without them, {line}"
    frame.warnings.append(warning("W504", message, frame.header, fix))


def _check_encoding(frame: Frame, grid: Grid) -> None:
    for key in frame.keys if grid.guessed_encoding else ():
        own = key.name not in SHARED_AXES and key.role != "note"
        if own and (odd := [text for text in key.cells.texts if not text.isascii()]):
            name = grid.guessed_encoding.replace("cp125", "Windows-125")
            message = f"`{grid.name}` is not UTF-8: read as {name}, it has `{odd[0]}`"
            other = "cp1250" if grid.guessed_encoding == "cp1252" else grid.guessed_encoding
            fix = f'if that is misspelt, name the encoding, as in `encoding = "{other}"`'
            place = frame.place(key.cells.first_row(odd[0]))
            frame.warnings.append(warning("W501", message, place, fix))
            return
