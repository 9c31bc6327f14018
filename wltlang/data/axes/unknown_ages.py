"""Figures of people whose age is unknown, which are kept beside a column for a spec to spread."""

from dataclasses import replace

import numpy as np

from wltlang.arrays import Labelled, shape_of
from wltlang.data.axes.narrowing import key_named, narrow
from wltlang.data.axes.overlaps import without_overlaps
from wltlang.data.axes.shaping import Shape, axis_of
from wltlang.data.axes.stacking import Rows
from wltlang.data.labels.ages import is_unknown_age
from wltlang.data.labels.checking import Bandings, Remarks
from wltlang.data.labels.sexes import sex_of
from wltlang.data.request import Request


def apart_from_unknown_ages(rows: Rows) -> tuple[Rows, Rows | None]:
    key = rows.keys.get("age")
    if not key or not (unknown := key.cells.where(is_unknown_age)).any():
        return rows, None
    return rows.keeping("age", lambda label: not is_unknown_age(label)), rows.take(unknown)


def without_age(
    rows: Rows, name: str, found: Shape, bandings: Bandings, column: Labelled
) -> Labelled | None:
    """The figures of some rows that have no age, on a column's other axes. None if all are 0."""
    axes = tuple(axis for axis in found.axes if axis.name != "age")
    placed = np.nan_to_num(rows.values[name]) != 0
    index = []
    for axis in axes:
        own, codes = axis_of(rows.keys[axis.name], bandings)
        places = {str(label).casefold(): i for i, label in enumerate(axis.labels)}
        index.append(np.array([places.get(str(one).casefold(), -1) for one in own.labels])[codes])
        placed &= index[-1] >= 0
    if year := found.constants.get("year"):
        placed &= rows.keys["year"].cells.where(lambda text: str(bandings["year"][text]) == year)
    if not placed.any():
        return None
    values = np.zeros((1, *shape_of(axes)))
    cells = tuple(codes[placed] for codes in (np.zeros(len(rows), dtype=np.intp), *index))
    np.add.at(values, cells, rows.values[name][placed])
    return Labelled(axes, values[0], column.unit, as_of=column.as_of)


def rows_of_all_ages(rows: Rows, bandings: Bandings, request: Request) -> tuple[Rows, Rows] | None:
    """Where `rows` chooses ages: the rows of known and of unknown age that it otherwise keeps."""
    age = rows.keys.get("age")
    others = {name: one for name, one in request.rows.items() if key_named(rows, name) is not age}
    if not age or len(others) == len(request.rows) or not any(map(is_unknown_age, age.cells.texts)):
        return None
    for name in {"sex", "year", "born"} & set(rows.keys):
        rows = rows.take(
            rows.keys[name].cells.where(bandings.get(name, {}).get if name != "sex" else sex_of)
        )
    if not len(rows):
        return None
    rows = narrow(rows, replace(request, rows=others), bandings)
    if sex := rows.keys.get("sex"):
        rows = rows.with_key(replace(sex, cells=sex.cells.mapped(lambda text: sex_of(text) or "")))
    ages = rows.keys["age"].cells
    known, unknown = (
        rows.take(ages.where(bandings["age"].get)),
        rows.take(ages.where(is_unknown_age)),
    )
    return (without_overlaps(known, bandings, Remarks()), unknown) if len(unknown) else None


def share_of_unknown(
    all_ages: tuple[Rows, Rows], name: str, found: Shape, bandings: Bandings, column: Labelled
) -> Labelled | None:
    """The part of the figures of unknown age that falls, pro rata, to a column's own ages."""
    known, unknown = (without_age(rows, name, found, bandings, column) for rows in all_ages)
    if known is None or unknown is None:
        return None
    per_known = np.zeros(known.values.shape)
    np.divide(unknown.values, known.values, out=per_known, where=known.values > 0)
    return unknown.but(values=per_known * np.nansum(column.values, axis=-1))
