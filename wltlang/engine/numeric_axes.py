"""An axis of the user's own as a value, such as `service`."""

import numpy as np

from wltlang import limits
from wltlang.arrays import Cell, Labelled, Labels, Origin, in_numeric_order
from wltlang.diagnostics import error
from wltlang.engine.data import dataset
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.model.numeric_axis import NumericAxis
from wltlang.numerals import extent_of, number_of
from wltlang.units import Kind, Unit


@evaluates(NumericAxis)
def _numeric_axis(node: NumericAxis, engine: Engine, need: Need) -> Labelled:
    read = engine.shared(("labels", node.key), lambda engine: _labels_in_data(node, engine))
    if read and not any(map(extent_of, read)):
        message = f"`{node.axis}` is no value, as its labels are not numbers: `{read[0]}`"
        fix = f"give each a figure with `cases`, or select it in a rule: `{node.axis} {read[0]}: …`"
        raise error("E721", message, fix=fix)
    every = dict.fromkeys([*map(str, range(limits.OLDEST_AGE + 1)), *node.labels, *read])
    labels = in_numeric_order(label for label in every if number_of(label) is not None)
    values = np.array([float(label) for label in labels] if need.fill else np.nan)

    def trace(cell: Cell) -> Origin:
        label = str(cell[node.axis])
        if label in labels:
            return Origin("stated", node.axis)
        if number_of(label) is None:
            return Origin("stated", gap="that is not one number", fix="state it with `cases`")
        gap = f"it is known from 0 to {limits.OLDEST_AGE}, and for the labels of the data"
        return Origin("stated", gap=gap, fix=f"list `{node.axis}` in the data's `axes`")

    axis = Labels(node.axis, labels, frozenset(labels))
    return Labelled((axis,), values, Unit.NUMBER, trace=trace).knowing(kind=Kind.HOLDS)


def _labels_in_data(node: NumericAxis, engine: Engine) -> list[str]:
    columns = [column for data in node.data for column in dataset(data, engine).columns.values()]
    axes = dict.fromkeys(axis for column in columns for axis in column.axes)
    return [str(label) for axis in axes if axis.name == node.axis for label in axis.labels]
