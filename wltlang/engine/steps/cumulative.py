"""`cumulative`, whose terms are those of `sum`."""

import numpy as np

from wltlang.arrays import Axis, Bands, Cell, Input, Labelled, Labels, Origin, in_numeric_order
from wltlang.bands import BANDED_AXES
from wltlang.diagnostics import error, listing, warning
from wltlang.engine.alignment import spelled_out
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.engine.steps.functions import own_ends, terms_of_sum
from wltlang.model.steps.cumulative import Cumulative, unit_of_running_sum
from wltlang.model.steps.functions import Sum
from wltlang.numerals import extent_of
from wltlang.units import Kind


@evaluates(Cumulative)
def _cumulative(node: Cumulative, engine: Engine, need: Need) -> Labelled:
    # As in a reduction, only observed or selected years count: never how far some table runs.
    name, is_backward = node.over, node.from_ == "last"
    value = engine.value(node.of, Need(None if name == "year" else need.years, fill=need.fill))
    if name not in value.names:
        fix = f"say which axis with `over = …`: it has {listing(value.names) or 'none'}"
        raise error("E407", f"`{value.name}` does not vary by {name}", node.where.of("over"), fix)
    if name in BANDED_AXES:
        as_sum = Sum(of=node.of, per=node.per, where=node.where)
        value = spelled_out(terms_of_sum(value, name, as_sum, engine), name)
    axis, rest = _in_order(value, name), value.without(name)
    if name in value.facts.partial or _has_holes(axis):
        message = f"this sum takes only {name} {axis.describe()}, which may leave some out"
        fix = f"give every {name}, or select those that you mean"
        engine.warn(warning("W403", message, node.where.span, fix))

    terms, ends = value.onto((*rest, axis)), own_ends(value) if name == "year" else None
    is_own = np.array(True)
    if ends and isinstance(axis, Bands):
        is_own = axis.firsts <= ends.last.onto(rest)[..., None]
    order = slice(None, None, -1 if is_backward else 1)
    sums = np.cumsum(np.where(is_own, terms, 0.0)[..., order], axis=-1)[..., order]

    def trace(cell: Cell) -> Origin:
        own = axis.index(cell[name])
        if own < 0 or np.isnan(value.at(cell)):
            return Origin("computed", "{0}", (Input(value, cell),))
        places = range(own, len(axis)) if is_backward else range(own + 1)
        labels = [axis.label(i) for i in places]
        labels = [x for x in labels if not (ends and int(x) > ends.last.at(cell))]
        inputs = tuple(Input(value, {**cell, name: label}) for label in labels)
        return Origin("computed", " + ".join(f"{{{i}}}" for i in range(len(inputs))), inputs)

    values, unit = np.where(is_own, sums, np.nan), unit_of_running_sum(value.unit)
    result = value.but(axes=(*rest, axis), values=values, unit=unit, trace=trace)
    has_groups = isinstance(axis, Bands) and bool(axis.closed_groups)
    if name != "age":  # a period's figure is not that of each of its years
        return result.knowing(kind=Kind.TOTAL if has_groups else value.kind)
    # A sum to the end of a group is not the figure for any age within it.
    kind = Kind.TOTAL if has_groups and not is_backward else Kind.AT_FIRST_AGE
    return result.knowing(kind=kind, copied=None, closing_age=None, unknown_age=None)


def _in_order(value: Labelled, name: str) -> Axis:
    axis = value.axes[value.names.index(name)]
    if isinstance(axis, Bands):
        if axis.runs or not len(axis):
            message = f"`{value.name}` has no first or last {name} to sum from"
            raise error("E410", message, fix=f"select the part that you mean: `[{name} …]`")
        return axis
    if not all(map(extent_of, axis.labels)):
        message = f"the labels of {name} are not all numbers, so they have no order to sum in"
        raise error("E667", message, fix="sum over age or year, or select the numbers")
    return Labels(name, in_numeric_order(axis.labels))


def _has_holes(axis: Axis) -> bool:
    return isinstance(axis, Bands) and bool((axis.firsts[1:] > axis.lasts[:-1] + 1).any())
