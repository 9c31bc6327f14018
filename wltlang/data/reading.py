"""A request to a dataset: open, recognise, stack, narrow, and lay out on axes."""

from dataclasses import replace

import numpy as np

from wltlang.arrays import Labelled
from wltlang.data.axes.narrowing import check_names, key_named, narrow
from wltlang.data.axes.origins import Tracer
from wltlang.data.axes.overlaps import check_sums, without_overlaps, without_totals
from wltlang.data.axes.shaping import check_for_ages, own_keys, shape, without_age
from wltlang.data.axes.stacking import Rows, stack
from wltlang.data.bytes.files import locate
from wltlang.data.columns.figures import conversion, unit_of
from wltlang.data.formats import read_file
from wltlang.data.frame import Key
from wltlang.data.labels.ages import is_unknown_age
from wltlang.data.labels.checking import Remarks, checked, read_bands
from wltlang.data.request import Dataset, Request
from wltlang.data.units.scales import Scale, rescaled
from wltlang.diagnostics import error
from wltlang.units import Unit, of_column


def read(request: Request) -> Dataset:
    frames = [
        (part, frame)
        for part in request.parts
        for sheet in request.sheets
        for frame in read_file(locate(part, sheet), request)
    ]
    remarks = Remarks()
    for _, frame in frames:
        remarks.notes += frame.notes
        remarks.warnings += frame.warnings
    banded = [read_bands(rows, request, remarks) for rows in stack(frames, request)]
    check_names([rows for rows, _ in banded], request)
    columns: dict[str, Labelled] = {}
    constants: dict[str, str] = {}
    headings: dict[str, str] = {}
    unknown_age: dict[str, Labelled] = {}
    for rows, bandings in banded:
        rows = checked(narrow(rows, request, bandings), bandings, remarks)
        rows, units = _in_stated_units(rows, remarks)
        chosen = {key.name for name in request.rows if (key := key_named(rows, name))}
        counts = any(unit.adds_up for unit in units.values())
        unchosen = [name for name in own_keys(rows, request) if name not in chosen]
        before, ageless = _apart_from_unknown_ages(without_totals(rows, unchosen, counts, remarks))
        rows = without_overlaps(before, bandings, remarks)
        found = shape(rows, bandings, request, remarks)
        constants |= found.constants
        for name, values in rows.values.items():
            cells = np.asarray(values[found.row_at])
            cells[found.row_at < 0] = np.nan
            trace = Tracer(name, rows, found, before, bandings)
            columns[name] = Labelled(found.axes, cells, units[name], as_of=found.as_of, trace=trace)
            first = rows.pieces[0].series[name]
            headings[name] = first.name if first.labels else first.heading or first.name
            if ageless and (extra := without_age(ageless, name, found, bandings, columns[name])):
                unknown_age[name] = extra
        check_for_ages(rows, found, remarks)
        for name in rows.values:
            check_sums(columns[name], unchosen, rows.files, remarks)
    warnings = tuple({(w.code, w.message): w for w in remarks.warnings}.values())
    notes = tuple(dict.fromkeys(remarks.notes))
    return Dataset(columns, warnings, frames[0][1].format, notes, constants, unknown_age, headings)


def _apart_from_unknown_ages(rows: Rows) -> tuple[Rows, Rows | None]:
    if (
        "age" not in rows.keys
        or not (unknown := rows.keys["age"].cells.where(is_unknown_age)).any()
    ):
        return rows, None
    return rows.keeping("age", lambda label: not is_unknown_age(label)), rows.take(unknown)


def _in_stated_units(rows: Rows, remarks: Remarks) -> tuple[Rows, dict[str, Unit]]:
    """Apply the units that columns such as `UOM` state row by row."""
    powers = np.zeros(len(rows), dtype=np.int16)
    by_row: set[Unit] = set()
    for key in rows.keys.values():
        if key.scale:
            scales = [_scale(rows, key, text) for text in key.cells.texts]
            powers += np.array([scale.power for scale in scales])[key.cells.codes]
            if any(scale.unit is not Unit.UNKNOWN for scale in scales):
                by_row |= {scale.unit for scale in scales}
            remarks.notes += [
                f"figures with {key.name} `{text}` are {conversion(scale.power)}"
                for text, scale in zip(key.cells.texts, scales, strict=True)
                if scale.power
            ]
    values, units = {}, {}
    for name, column in rows.values.items():
        series = [piece.series[name] for piece in rows.pieces]
        done = np.repeat([one.scaled for one in series], [len(one.values) for one in series])
        values[name] = rescaled(column, np.where(done[rows.origins], 0, powers))
        stated = by_row | {one.unit for one in series} - {Unit.UNKNOWN}
        # The file's own name for a column outlives a new name that says nothing.
        known_as = name if of_column(name) is not Unit.UNKNOWN else series[0].name
        unit = stated.pop() if len(stated) == 1 else Unit.UNKNOWN
        units[name] = unit_of(known_as, unit, values[name])
        if units[name] is Unit.UNKNOWN:
            units[name] = unit_of(name, unit, values[name])
    return replace(rows, values=values), units


def _scale(rows: Rows, key: Key, text: str) -> Scale:
    try:
        return (key.scale(text) if key.scale else None) or Scale()
    except ValueError:
        message = f"`{text[:60]}` in the column `{key.heading}` is not a multiplier"
        fix = "write a word such as `thousands`, or a power of ten such as `3`"
        raise error("E524", message, rows.place_of(key.name, text), fix) from None
