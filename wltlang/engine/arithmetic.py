"""Numbers, the axes as values, and arithmetic."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from wltlang import limits, units
from wltlang.arrays import Bands, Doubt, Floats, Labelled, Origin, whole
from wltlang.bands import Band, singles
from wltlang.engine.alignment import cellwise
from wltlang.engine.cohorts import on_one_clock
from wltlang.engine.cutting import copied, highest, may_be_total, refuse_copied_totals, trusted
from wltlang.engine.dates import dated_as
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.engine.kinds import kind_of, matched
from wltlang.engine.probabilities import made_yearly, probabilities_in
from wltlang.engine.unvalued import of_unvalued_ages
from wltlang.model.values import Arithmetic, AxisValue, Number
from wltlang.units import Kind, Unit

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
    years = need.years or Band(limits.FIRST_YEAR, limits.LAST_YEAR)
    if node.axis == "age":
        axis = whole("age").spelled_out()
    elif node.axis == "born":
        axis = Bands("born", singles(years.first - limits.OLDEST_AGE, years.last))
    else:
        axis = Bands("year", singles(*years))
    values = axis.firsts.astype(np.float64) if need.fill else np.array(np.nan)
    value = Labelled((axis,), values, Unit.NUMBER, trace=lambda cell: Origin("stated", node.axis))
    return value.knowing(kind=Kind.HOLDS)


@evaluates(Arithmetic)
def _arithmetic(node: Arithmetic, engine: Engine, need: Need) -> Labelled:
    operator, nodes = node.operator, (node.left, node.right)
    sides = [engine.value(one, need.of_a_factor()) for one in nodes]
    leading = None
    if need.unit is Unit.PROBABILITY:
        # Only now is it known which side is the probability, and is to be read as one.
        leading = probabilities_in(operator, *sides)
        for position in leading:
            if not engine.paths(nodes[position]):
                sides[position] = engine.value(nodes[position], need)
    sides = on_one_clock(nodes, sides, engine, need)
    left, right = matched(operator, sides[0], sides[1], need.unit.adds_up)
    function, gap = _OPERATIONS[operator]
    unit, kind = units.combine(operator, left.unit, right.unit), kind_of(operator, left, right)
    formula = f"{{0}} {operator} {{1}}"
    if converted := made_yearly(operator, left, right):
        kind = converted
    # What has no leading side, such as `1 - p`, still has the groups of both.
    result = cellwise(function, (left, right), unit, formula, gap, kind, leading or None)
    if operator == "*" and engine.is_traced:
        engine.warn(*of_unvalued_ages(left, right, result, node.where.span))
    if converted:  # the open group's figure is then a yearly one too
        result = result.knowing(closing_age=None)
        result = copied(result) if kind is Kind.UNKNOWN else trusted(result)
    if need.unit.adds_up:  # then a side that can be no share is the count, whatever it is called
        as_counts = [v.knowing(kind=Kind.TOTAL) if may_be_total(v) else v for v in (left, right)]
        result = dated_as(result, [left, right] if kind is Kind.TOTAL else as_counts)
    return _with_copies_judged(result, operator, left, right, need)


def _with_copies_judged(
    result: Labelled, operator: str, left: Labelled, right: Labelled, need: Need
) -> Labelled:
    """What a large figure of unknown kind meets may show that it is no total."""
    lost = result.facts.copied
    if lost is None or lost.doubt is not Doubt.TOTAL:
        return result
    if operator == "*" and Kind.TOTAL in (left.kind, right.kind):
        return trusted(result)
    if operator == "/" and lost.highest <= 100 and (right.values == 100).all():
        return result.knowing(copied=replace(lost, doubt=Doubt.OVER_GROUP))  # a percentage
    is_ratio = operator == "/" and all("age" in v.names and highest(v) > 10 for v in (left, right))
    if is_ratio and need.unit in (Unit.RATE, Unit.SHARE, Unit.PROBABILITY):
        refuse_copied_totals(result, "enters a ratio of counts")
    return result
