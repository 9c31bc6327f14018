"""Tables about other tables, whose `measure` axis says what each row's figures are of."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from wltlang.model.report import CHANGE, MEASURE
from wltlang.model.table import Measure, Symbol, Table
from wltlang.model.values import Select
from wltlang.report.figures import Style, as_quoted, style_of
from wltlang.report.tables.cells import Cells, distinct
from wltlang.units import Unit

LEVELS = ("baseline", "value", "from", "to", "held")  # the other measures are differences
_OF_EACH_CHANGE = {"contribution": "due to {}", "error": "error for {}"}


def source_of(table: Table, name: str) -> tuple[Table, str]:
    """The table and measure that a column only selects from, as `cohort.e[age 50]` does."""
    value = table.formula_of(name)
    while isinstance(value, Select):
        value = value.of
    return (value.table, value.name) if isinstance(value, Measure) else (table, name)


def _symbol(table: Table, name: str) -> Symbol:
    return as_quoted(*source_of(table, name))


def style_within(symbol: Symbol, name: str, values: Cells, places: int | None) -> Style:
    """For the column `name`, in the rows that are about the measure with this symbol."""
    levels = [column for other, column in values.measures.items() if other in LEVELS]
    style = style_of(symbol, np.concatenate(levels or [values.measures[name]]), places)
    return replace(style, suffix=" pp") if style.suffix and name not in LEVELS else style


def styles_by_label(
    table: Table, cells: Cells, places: Mapping[str, int | None]
) -> dict[tuple[str, str], Style]:
    if (inner := table.compared()) is None:
        return {}
    return {
        (name, label): style_within(_symbol(inner, label), name, part, places[name])
        for (label,), part in cells.groups([MEASURE])
        for name in cells.measures
        if table.offered()[name].unit is Unit.UNKNOWN  # the others have a unit of their own
    }


def without_baseline(table: Table, cells: Cells) -> Cells:
    """The baseline set against itself is all zeros."""
    others = [s for s in cells.labels["scenario"] if s != getattr(table, "baseline", None)]
    return cells.only("scenario", others) if others else cells


def by_change(cells: Cells) -> tuple[Cells, dict[str, str]]:
    """A comparison with a measure for each change, so that the totals stand once.

    Also gives the measure that each new one comes from.
    """
    axes = [axis for axis in cells.labels if axis != CHANGE]
    keys, row = distinct([cells.codes[axis] for axis in axes], len(cells))
    measures, origins = {}, {}
    for name, values in cells.measures.items():
        parts = {name: np.ones(len(cells), dtype=bool)}
        if words := _OF_EACH_CHANGE.get(name):
            labels = enumerate(cells.labels[CHANGE])
            parts = {words.format(x): cells.codes[CHANGE] == i for i, x in labels if x != "none"}
        for label, chosen in parts.items():
            measures[label], origins[label] = np.full(len(keys), np.nan), name
            measures[label][row[chosen]] = values[chosen]
    labels_left = {axis: cells.labels[axis] for axis in axes}
    return Cells(labels_left, dict(zip(axes, keys.T, strict=True)), measures), origins
