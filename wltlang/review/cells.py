"""What changed in a data block's figures: which cells, and by how much."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from wltlang.arrays import Axis, Bands, Floats, Labelled, Labels, cell_at, shape_of, take
from wltlang.bands import Band
from wltlang.data.request import Dataset
from wltlang.diagnostics import Span


@dataclass(frozen=True)
class Largest:
    cell: dict[str, int | str]
    old: float
    new: float
    row: Span | None


@dataclass(frozen=True)
class Cells:
    """The cells of one column that were changed, added or removed."""

    column: str
    kind: Literal["changed", "added", "removed"]
    count: int
    labels: dict[str, str]  # on each axis, those that are touched
    by: tuple[float, float] | None = None  # the least and the greatest of new less old
    largest: Largest | None = None


def cells_changed(old: Dataset, new: Dataset) -> list[Cells]:
    found = []
    for name in {**new.columns, **old.columns}:
        a, b = old.columns.get(name), new.columns.get(name)
        if a and b and _with_year(a, b).names == _with_year(b, a).names:
            found += _compared(name, _with_year(a, b), _with_year(b, a))
        else:
            found += _cells(name, "removed", a.axes, ~np.isnan(a.values)) if a else []
            found += _cells(name, "added", b.axes, ~np.isnan(b.values)) if b else []
    return found


def _with_year(value: Labelled, other: Labelled) -> Labelled:
    """A file of one year has no year axis, until it is set against other years."""
    if "year" in value.names or value.as_of is None:
        return value
    if "year" not in other.names and other.as_of == value.as_of:
        return value
    year = Bands("year", (Band(value.as_of, value.as_of),))
    return value.but(axes=(*value.axes, year), values=value.values[..., None])


def _compared(name: str, old: Labelled, new: Labelled) -> list[Cells]:
    axes = [_union(a, b) for a, b in zip(old.axes, new.axes, strict=True)]
    shape_of(axes)
    a, b = _spread(old, axes), _spread(new, axes)
    moved = (a != b) & ~np.isnan(a) & ~np.isnan(b)
    found = []
    if moved.any():
        gaps = np.where(moved, np.abs(b - a), -1)
        is_largest = gaps == gaps.max()
        cell = cell_at(axes, is_largest)
        largest = Largest(
            cell, float(a[is_largest][0]), float(b[is_largest][0]), new.trace(cell).span
        )
        by = float((b - a)[moved].min()), float((b - a)[moved].max())
        found.append(Cells(name, "changed", int(moved.sum()), _touched(axes, moved), by, largest))
    found += _cells(name, "added", axes, np.isnan(a) & ~np.isnan(b))
    return found + _cells(name, "removed", axes, ~np.isnan(a) & np.isnan(b))


def _union(a: Axis, b: Axis) -> Axis:
    """Bands may overlap here: `85+` and `85-89` are different cells."""
    if isinstance(a, Bands) and isinstance(b, Bands):
        return Bands(a.name, tuple(sorted({*a.labels, *b.labels})))
    return Labels(a.name, tuple(map(str, dict.fromkeys((*a.labels, *b.labels)))))


def _spread(value: Labelled, axes: Sequence[Axis]) -> Floats:
    values = value.values
    for position, (own, axis) in enumerate(zip(value.axes, axes, strict=True)):
        places = {label: i for i, label in enumerate(own.labels)}
        index = np.array([places.get(label, -1) for label in axis.labels], dtype=np.intp)
        values = take(values, index, position)
    return values


def _cells(
    name: str, kind: Literal["added", "removed"], axes: Sequence[Axis], mask: NDArray[np.bool_]
) -> list[Cells]:
    return [Cells(name, kind, int(mask.sum()), _touched(axes, mask))] if mask.any() else []


def _touched(axes: Sequence[Axis], mask: NDArray[np.bool_]) -> dict[str, str]:
    found = {}
    for position, axis in enumerate(axes):
        others = tuple(i for i in range(len(axes)) if i != position)
        found[axis.name] = axis.take(np.flatnonzero(mask.any(axis=others))).describe()
    return found
