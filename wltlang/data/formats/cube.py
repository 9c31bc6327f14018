"""What JSON-stat and PC-Axis share: dimensions of categories, and figures in row-major order."""

import math
from collections.abc import Callable, Mapping
from dataclasses import field

import numpy as np
from numpy.typing import NDArray

from wltlang.arrays import Floats
from wltlang.data.columns.keys import with_partner
from wltlang.data.columns.roles import axis_of_labels, mostly, renamed
from wltlang.data.frame import KEPT_CELLS, Coded, Frame, Key, Series
from wltlang.data.labels.meanings import relabelled
from wltlang.data.labels.words import axis_named, clean, heading_words, name_of
from wltlang.data.request import Request
from wltlang.data.units.scales import scale_in_title, stated_unit
from wltlang.diagnostics import Span, error
from wltlang.frozen import frozen


@frozen
class Dimension:
    code: str
    label: str
    codes: list[str]
    labels: list[str]
    is_time: bool = False
    units: Mapping[str, str] = field(default_factory=dict)  # by code


@frozen
class Cube:
    file: str
    format: str
    dimensions: list[Dimension]
    positions: NDArray[np.int64]
    values: Floats
    title: str = ""
    unit: str = ""


def frame_of(cube: Cube, request: Request) -> Frame:
    if len(cube.values) * len(cube.dimensions) > KEPT_CELLS:
        message = f"`{cube.file}` has over {KEPT_CELLS:,} cells, which is the limit"
        raise error("E502", message, fix="download a smaller selection, or take it as CSV")
    if not len(cube.values):
        fix = "download it again, with some selected"
        raise error("E510", f"`{cube.file}` has no values", fix=fix)
    sizes = [len(dimension.codes) for dimension in cube.dimensions]
    positions = _with_empty_categories(cube.positions, sizes)
    values = np.pad(cube.values, (0, len(positions) - len(cube.values)), constant_values=np.nan)
    indexes = np.unravel_index(positions, sizes)

    def place(row: int) -> Span:
        pairs = zip(cube.dimensions, indexes, strict=True)
        labels = ", ".join(f"{one.code} {one.labels[index[row]]}" for one, index in pairs)
        figure = "null" if math.isnan(values[row]) else repr(values[row].item()).removesuffix(".0")
        return Span.of_row(cube.file, 1, f"value {positions[row]} ({labels}): {figure}")

    keys: list[Key] = []
    axes = _axes(cube.dimensions, request)
    for dimension, axis, index in zip(cube.dimensions, axes, indexes, strict=True):
        keys.append(_key(dimension, axis, index, place, request))
    for dimension, index in zip(cube.dimensions, indexes, strict=True):
        if any(dimension.units.values()):
            units = Coded.of(dimension.units.get(code, "") for code in dimension.codes)
            keys.append(_unit_key(units.take(index), keys, request))
    if cube.unit and not any(key.scale for key in keys):
        keys.append(_unit_key(Coded.constant(cube.unit, len(values)), keys, request))
    series = Series("value", "value", values, title_scale=scale_in_title(cube.title))
    return Frame(cube.file, cube.format, keys, [series], place, iso_months=True)


def _with_empty_categories(positions: NDArray[np.int64], sizes: list[int]) -> NDArray[np.int64]:
    """A category with no figure gets one empty cell, so that it is a gap and is not absent."""
    indexes = np.unravel_index(positions, sizes)
    extra = []
    for axis, size in enumerate(sizes):
        lacking = np.flatnonzero(np.bincount(indexes[axis], minlength=size) == 0)
        extra.append(positions[0] + (lacking - indexes[axis][0]) * math.prod(sizes[axis + 1 :]))
    return np.concatenate([positions, *extra])


def _axes(dimensions: list[Dimension], request: Request) -> list[str | None]:
    """Which of the sex, the age and the year each dimension is, if any."""
    found: list[str | None] = [None] * len(dimensions)
    tests: list[Callable[[Dimension], str | None]] = [
        lambda one: renamed(request, one.code, one.label),
        lambda one: "year" if one.is_time and _is_dated(one) else None,
        lambda one: axis_named(one.code) or axis_named(one.label),
        lambda one: axis_of_labels(one.label or one.code, one.labels),
    ]
    for test in tests:
        for i, dimension in enumerate(dimensions):
            if not found[i] and (axis := test(dimension)) not in found:
                found[i] = axis
    return found


def _is_dated(dimension: Dimension) -> bool:
    """Some offices call the months of the year their time, beside a dimension of years."""
    return mostly("year", dimension.labels) or mostly("year", dimension.codes)


def _key(
    dimension: Dimension,
    axis: str | None,
    index: NDArray[np.intp],
    place: Callable[[int], Span],
    request: Request,
) -> Key:
    name = axis or name_of(dimension.code)
    codes = Coded.of(map(clean, dimension.codes)).take(index)
    labels = Coded.of(map(clean, dimension.labels)).take(index)
    # Offices number their sexes and ages, and only the label says what they are.
    is_shared = name in ("sex", "age", "year", "born")
    cells, partner = (labels, codes) if is_shared else (codes, labels)
    is_unit = name.startswith("unit") or heading_words(dimension.label) == ("unit",)
    cells = relabelled(cells, (name, dimension.code), request)
    key = Key(name, dimension.code, cells, "dimension", stated_unit if is_unit else None)
    return with_partner(key, partner, place, request)


def _unit_key(cells: Coded, keys: list[Key], request: Request) -> Key:
    name = "unit" + "_stated" * any(key.name == "unit" for key in keys)
    return Key(name, name, relabelled(cells, (name,), request), "note", stated_unit)
