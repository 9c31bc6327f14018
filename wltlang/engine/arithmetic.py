"""Numbers, the axes as values, and arithmetic."""

from collections.abc import Callable

import numpy as np

from wltlang import limits, units
from wltlang.arrays import Bands, Floats, Labelled, Origin, whole
from wltlang.bands import Band, singles
from wltlang.engine.alignment import cellwise
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.model.values import Arithmetic, AxisValue, Number
from wltlang.units import Unit

_OPERATIONS: dict[str, tuple[Callable[[Floats, Floats], Floats], str]] = {
    "+": (np.add, "the sum is too large"),
    "-": (np.subtract, "the difference is too large"),
    "*": (np.multiply, "the product is too large"),
    "/": (np.divide, "it divides by zero"),
    # NaN ^ 0 and 1 ^ NaN are 1, which would hide a gap.
    "^": (lambda a, b: np.power(a, b) + 0 * (a + b), "the power is not a finite number"),
}


@evaluates(Number)
def _number(node: Number, engine: Engine, need: Need) -> Labelled:
    return Labelled((), np.array(node.value), Unit.NUMBER)


@evaluates(AxisValue)
def _axis_value(node: AxisValue, engine: Engine, need: Need) -> Labelled:
    if node.axis == "age":
        axis = whole("age").spelled_out()
    else:
        axis = Bands("year", singles(*need.years or Band(limits.FIRST_YEAR, limits.LAST_YEAR)))
    values = axis.firsts.astype(np.float64) if need.fill else np.array(np.nan)
    return Labelled((axis,), values, Unit.NUMBER, trace=lambda cell: Origin("stated", node.axis))


@evaluates(Arithmetic)
def _arithmetic(node: Arithmetic, engine: Engine, need: Need) -> Labelled:
    left, right = engine.value(node.left, need), engine.value(node.right, need)
    function, gap = _OPERATIONS[node.operator]
    unit = units.combine(node.operator, left.unit, right.unit)
    return cellwise(function, (left, right), unit, f"{{0}} {node.operator} {{1}}", gap)
