"""A column that never varies is no axis, so a file for one region or year holds for all."""

import re

from wltlang.arrays import Axis, Bands
from wltlang.diagnostics import warning
from wltlang.engine.data import dataset
from wltlang.engine.evaluator import Engine, Tabulation
from wltlang.model.data import Data
from wltlang.model.table import Table


def warn_of_constant_columns(table: Table, result: Tabulation, engine: Engine) -> None:
    axes = next(iter(result.measures.values())).axes
    for data in (node for node in table.walk() if isinstance(node, Data)):
        constants = dataset(data, engine).constants
        for axis in axes:
            if (label := constants.get(axis.name)) and (use := _doubtful_use(label, axis)):
                message = f"`{data.where.name}` has only {axis.name} {label}, but serves for {use}"
                fix = f'if that is meant, rename the column: `stands_in = "{axis.name}"`'
                if isinstance(axis, Bands):
                    fix = "add the earlier years to the data, or start the table later"
                engine.warn(warning("W404", message, data.where.span, fix))


def _doubtful_use(label: str, axis: Axis) -> str:
    """What a constant column is taken to cover. Holding in later years is usual, so no doubt."""
    if not isinstance(axis, Bands):
        return f"every {axis.name}" if len(axis) > 1 and label in axis.labels else ""
    year = re.match(r"\d{4}", label)
    return str(axis.label(0)) if year and axis.label(0) < int(year.group()) else ""
