"""`cohort.e`: a measure of a table, as a value."""

from wltlang.arrays import Labelled
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.model.table import Measure


@evaluates(Measure)
def _measure(node: Measure, engine: Engine, need: Need) -> Labelled:
    table = node.table_showing_it()
    if node.name not in engine.table(table).measures:
        table = table.but(measures=(node.name,))
    return engine.table(table).measures[node.name]
