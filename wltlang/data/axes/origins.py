"""Says which row a cell was read from, or why it has none."""

from dataclasses import dataclass

import numpy as np

from wltlang.arrays import Bands, Cell, Origin, describe_cell
from wltlang.data.axes.shaping import Shape
from wltlang.data.axes.stacking import Rows
from wltlang.data.labels.checking import Bandings
from wltlang.data.labels.words import clean

_STEPS = {
    "age": "supply it with `interpolate(age)`, `extend_ages` or `cases`",
    "year": "supply it with `interpolate(year)` or a `future`",
}


@dataclass(frozen=True, eq=False)
class Tracer:
    name: str
    rows: Rows
    shape: Shape
    before: Rows  # with the overlapping groups
    bandings: Bandings

    def __call__(self, cell: Cell) -> Origin:
        axes = self.shape.axes
        index = tuple(axis.index(cell[axis.name]) if axis.name in cell else 0 for axis in axes)
        if -1 not in index and (row := int(self.shape.row_at[index])) >= 0:
            return self._of_row(row)
        own = {axis.name: cell[axis.name] for axis in axes if axis.name in cell}
        gap = f"{self.rows.files} has no row for {describe_cell(own)}"
        if broad := self._broader_group(own):
            fix = f'its group {broad} overlaps finer ones: choose it, `rows = [age "{broad}"]`'
            return Origin("observed", gap=gap, fix=fix)
        if -1 not in index:
            return Origin("observed", gap=gap, fix="add the row, or supply the cell with `cases`")
        axis = axes[index.index(-1)]
        fix = _STEPS.get(axis.name, "add its rows, or supply it with `cases`")
        return Origin("observed", gap=f"{gap}: its `{axis.name}` has {axis.describe()}", fix=fix)

    def _of_row(self, row: int) -> Origin:
        piece, position = self.rows.source(row)
        series, span = piece.series[self.name], piece.frame.place(position)
        if not np.isnan(series.values[position]):
            return Origin("observed", span=span)
        mark = clean(series.cells[position]) if series.cells else ""
        state = f"is marked `{mark}`, missing or suppressed" if mark else "is empty"
        gap = f"in `{piece.frame.file}`, its cell under `{series.heading}` {state}"
        fix = "fill it in, select around it, or supply it with `cases` or `interpolate`"
        return Origin("observed", span=span, gap=gap, fix=fix)

    def _broader_group(self, cell: Cell) -> str | None:
        """A group that holds the cell's age, but was left out."""
        if "age" not in cell or len(self.before) == len(self.rows):
            return None
        found = np.ones(len(self.before), dtype=bool)
        for axis in self.shape.axes:
            if axis.name in cell:
                cells, label = self.before.keys[axis.name].cells, cell[axis.name]
                if isinstance(axis, Bands):
                    bands = self.bandings[axis.name].items()
                    labels = {text for text, b in bands if b.first <= int(label) <= b.last}
                else:
                    labels = {str(label)}
                found &= cells.where(labels.__contains__)
        groups = [self.bandings["age"][t] for t in self.before.keys["age"].cells.take(found).texts]
        return str(min(groups, key=lambda band: band.width)) if groups else None
