"""A file with a row for each `from` and a column for each `to`, as one value."""

from collections.abc import Mapping

import numpy as np

from wltlang.arrays import Cell, Labelled, Labels, Origin
from wltlang.data.labels.words import is_total, name_of
from wltlang.data.request import Dataset
from wltlang.units import Unit


def axis_of_origins(found: Dataset) -> Labels | None:
    """The axis that has labels among the headings, if all columns have the same axes."""
    shapes = {column.axes for column in found.columns.values()}
    headings = {name_of(_destination(found, name)) for name in found.columns}
    alike = [
        axis
        for axis in (next(iter(shapes)) if len(shapes) == 1 else ())
        if isinstance(axis, Labels) and headings & set(map(name_of, axis.labels))
    ]
    return min(alike, key=lambda axis: axis.name != "from", default=None)


def _destination(found: Dataset, name: str) -> str:
    """`To work` heads the moves to `work`."""
    heading = found.headings.get(name, name)
    is_whole = name_of(heading) == name  # else it has a unit, or the spec has renamed it
    text = heading if is_whole else name
    return text[3:] if name.startswith("to_") else text


def as_matrix(found: Dataset, origins: Labels) -> tuple[Labelled, list[str]]:
    """The columns on the axis `to`, and the names of those left out for being the rows' totals."""
    states = {name_of(label): label for label in origins.labels}
    labels = {name: _destination(found, name) for name in found.columns}
    others = [name for name, label in labels.items() if name_of(label) not in states]
    totals = [name for name in others if is_total(labels[name])]
    columns = {name: column for name, column in found.columns.items() if name not in totals}
    totals += [name for name in others if name in columns and _sums_the_rest(name, columns)]
    kept = {
        states.get(name_of(label), label): found.columns[name]
        for name, label in labels.items()
        if name not in totals
    }
    first, destinations = next(iter(kept.values())), Labels("to", tuple(kept))
    units = {column.unit for column in kept.values()}

    def trace(cell: Cell) -> Origin:
        if (index := destinations.index(cell["to"])) < 0:
            return Origin("observed")
        return kept[destinations.labels[index]].trace(cell)

    values = np.stack([column.values for column in kept.values()], axis=-1)
    unit = units.pop() if len(units) == 1 else Unit.UNKNOWN
    return Labelled((*first.axes, destinations), values, unit, first.as_of, trace), totals


def _sums_the_rest(name: str, columns: Mapping[str, Labelled]) -> bool:
    rest = np.nansum([one.values for other, one in columns.items() if other != name], axis=0)
    own = np.nan_to_num(columns[name].values)
    return len(columns) > 2 and bool(own.any()) and np.allclose(own, rest, rtol=0.01, atol=0)
