"""A request to a dataset: open, recognise, stack, narrow, scale, and lay out on axes."""

import unicodedata
from dataclasses import replace
from functools import cache, partial

import numpy as np

from wltlang.arrays import Labelled
from wltlang.data.axes.members import added_up, as_members
from wltlang.data.axes.narrowing import check_names, key_named, narrow
from wltlang.data.axes.origins import Tracer
from wltlang.data.axes.overlaps import without_overlaps
from wltlang.data.axes.shaping import own_keys, shape, with_empty_triangles
from wltlang.data.axes.stacking import Rows, lacking_columns, stack
from wltlang.data.axes.totals import check_sums, with_nobody_undivided, without_totals
from wltlang.data.axes.unknown_ages import (
    apart_from_unknown_ages,
    rows_of_all_ages,
    share_of_unknown,
    without_age,
)
from wltlang.data.bytes.files import locate
from wltlang.data.formats import naming_sheets, read_file
from wltlang.data.frame import Frame
from wltlang.data.labels.checking import Bandings, Remarks, checked, read_bands
from wltlang.data.labels.words import name_of, plain, symbol
from wltlang.data.request import Columns, Dataset, Part, Request
from wltlang.data.units.applying import in_stated_units
from wltlang.data.units.scales import scale_of, stated_unit
from wltlang.diagnostics import WltError, error


def read(request: Request) -> Dataset:
    request = _with_known_units(_with_composed_names(request))
    frames = [
        (part, as_members(frame, request) if request.has_members else frame)
        for part in request.parts
        for sheet in request.sheets
        for frame in read_file(locate(part, sheet), request)
    ]
    with naming_sheets(frames[0][1].sheets):
        return _dataset(frames, request)


def _as_headed(request: Request, name: str) -> Labelled | None:
    """`pop_0_4` or `pop_000`: a column as its whole heading names it, and as the file gives it."""
    if request.as_headed or request.has_members:
        return None
    try:
        return read(replace(request, as_headed=name_of(name))).columns.get(name_of(name))
    except WltError:
        return None  # the caller reports that there is no such column


def _with_composed_names(request: Request) -> Request:
    """A Korean name looks the same whether it is written in syllables or in their letters."""
    composed = partial(unicodedata.normalize, "NFC")
    rows = {composed(name): wanted for name, wanted in request.rows.items()}
    return replace(request, rows=rows, axes=tuple(map(composed, request.axes)))


def _with_known_units(request: Request) -> Request:
    for column, text in request.units.items():
        if not column and (not scale_of(text) or plain(text) in ("unit", "units")):
            # `unit = "UOM"` names no unit, and renames that column like any other line.
            units = {name: unit for name, unit in request.units.items() if name}
            request = replace(request, units=units, renames={**request.renames, "unit": text})
        elif not stated_unit(text):
            fix = 'write "%", "per 1,000", "thousands", "millions" or "number"'
            raise error("E515", f"`{text}` is not a unit", fix=fix)
    return request


def _dataset(frames: list[tuple[Part, Frame]], request: Request) -> Dataset:
    remarks = Remarks()
    for _, frame in frames:
        if len({other.file for _, other in frames}) > 1:
            frame.left_out = [
                f"{note} of `{frame.file}`" if "line" in note else note for note in frame.left_out
            ]
        remarks.notes += frame.notes + frame.left_out
        remarks.warnings += frame.warnings
    banded = [read_bands(rows, request, remarks) for rows in stack(frames, request)]
    remarks.warnings += lacking_columns([rows for rows, _ in banded])
    check_names([rows for rows, _ in banded], request)
    parts = [_columns(rows, bandings, request, remarks) for rows, bandings in banded]
    columns = {name: column for part in parts for name, column in part.columns.items()}
    return Dataset(
        Columns(columns, cache(partial(_as_headed, request))),
        tuple({(w.code, w.message): w for w in remarks.warnings}.values()),
        frames[0][1].format,
        tuple(dict.fromkeys(remarks.notes)),
        {name: label for part in parts for name, label in part.constants.items()},
        {name: column for part in parts for name, column in part.unknown_age.items()},
        {name: heading for part in parts for name, heading in part.headings.items()},
        {name: notes for part in parts for name, notes in part.left_out.items()},
    )


def _columns(rows: Rows, bandings: Bandings, request: Request, remarks: Remarks) -> Dataset:
    """The value columns that have the same axes."""
    remarks.left_out = [note for piece in rows.pieces for note in piece.frame.left_out]
    of_all_ages = rows_of_all_ages(rows, bandings, request)
    rows = checked(narrow(rows, request, bandings), bandings, request, remarks)
    rows, units, counts = in_stated_units(rows, request, remarks)
    if request.has_members:
        found = shape(rows, bandings, request, remarks)
        columns = added_up(rows, found)
        return Dataset(columns, constants=found.constants, headings={n: n for n in columns})
    chosen = {key.name for name in request.rows if (key := key_named(rows, name))}
    chosen |= {key.name for key in rows.keys.values() if key.partner in chosen}
    unchosen = [name for name in own_keys(rows, request) if name not in chosen]
    rows = without_totals(rows, unchosen, counts, request, remarks)
    before, ageless = apart_from_unknown_ages(rows)
    rows = without_overlaps(before, bandings, remarks)
    found = shape(rows, bandings, request, remarks)
    columns, headings, unknown_age = {}, {}, {}
    for name, values in rows.values.items():
        cells = np.asarray(values[found.row_at])
        cells[found.row_at < 0] = np.nan
        trace = Tracer(name, rows, found, before, bandings)
        column = Labelled(found.axes, cells, units[name], as_of=found.as_of, trace=trace)
        check_sums(column, unchosen, rows.files, request, remarks)
        columns[name] = with_empty_triangles(with_nobody_undivided(column), found.constants)
        first = rows.pieces[0].series[name]
        is_label = first.labels and not symbol(first.heading)
        headings[name] = first.name if is_label else first.heading or first.name
        extra = without_age(ageless, name, found, bandings, column) if ageless else None
        if of_all_ages and not ageless:
            extra = share_of_unknown(of_all_ages, name, found, bandings, column)
        if extra:
            unknown_age[name] = extra
    left_out = dict.fromkeys(columns, tuple(dict.fromkeys(remarks.left_out)))
    return Dataset(columns, (), "", (), found.constants, unknown_age, headings, left_out)
