"""Functions of each cell, and reductions."""

from collections.abc import Callable

import numpy as np

from wltlang.arrays import OTHERWISE, Axis, Bands, Cell, Floats, Input, Labelled, Origin
from wltlang.bands import merged
from wltlang.diagnostics import error, listing, suggestion, warning
from wltlang.engine.alignment import cellwise, spelled_out, without_total
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.model.node import Node
from wltlang.model.steps.functions import Function, Reduction
from wltlang.model.table import Measure
from wltlang.model.values import Select
from wltlang.units import Unit

_FUNCTIONS: dict[str, tuple[Callable[[Floats], Floats], str]] = {
    "log": (np.log, "it takes the logarithm of zero or less"),
    "exp": (np.exp, "it is too large"),
    "sqrt": (np.sqrt, "it takes the root of a negative number"),
    "abs": (np.abs, ""),
}


@evaluates(Function)
def _function(node: Function, engine: Engine, need: Need) -> Labelled:
    value = engine.value(node.of, need.but(unit=Unit.UNKNOWN))
    function, gap = _FUNCTIONS[node.word]
    unit = Unit.NUMBER if value.unit is Unit.NUMBER else Unit.UNKNOWN
    return cellwise(function, [value], unit, f"{node.word}({{0}})", gap)


@evaluates(Reduction)
def _reduction(node: Reduction, engine: Engine, need: Need) -> Labelled:
    # Over years, only those observed or selected count: never how far some table happens to run.
    value = engine.value(node.of, need.but(years=None) if "year" in node.over else need)
    for name in dict.fromkeys(node.over):
        if name in value.names:
            if node.word in ("sum", "mean") and _is_thinned(node.of, value.axis(name)):
                message = f"this {node.word} takes only the rows that its table shows"
                fix = f"let the table show every {name}, or select those that you mean"
                engine.warn(warning("W403", message, node.where.span, fix))
            value = _reduced(spelled_out(value, name), name, node)
        elif name != "year" or "born" in value.names or value.as_of is None:
            fix = f"say which axis with `over = …`: it has {listing(value.names) or 'none'}"
            fix = suggestion(name, value.names) if name != "year" and value.names else fix
            message = f"`{value.name}` does not vary by {name}"
            raise error("E407", message, node.where.of("over"), fix)
    return value


def _is_thinned(node: Node, axis: Axis | None) -> bool:
    """Whether a value rests on a table that leaves out some of these ages or years."""
    if not isinstance(axis, Bands):
        return False
    pending, seen = [node], set()
    while pending:
        node = pending.pop()
        if node in seen or (isinstance(node, Select) and node.selector.term(axis.name)):
            continue
        seen.add(node)
        if not isinstance(node, Measure):
            pending += node.children
        elif len(merged(axis.labels)) > 1 or (
            axis.name == "age" and getattr(node.table, "ages", None)
        ):
            return True
    return False


def _reduced(value: Labelled, name: str, node: Reduction) -> Labelled:
    own, rest = value.axis(name), value.without(name)
    assert own is not None
    (axis,) = without_total([own])
    data = value.onto((*rest, axis))
    if not len(axis):
        raise error(
            "E410", f"`{value.name}` has no {name} at all", fix="check that its parts overlap"
        )
    if node.word in ("sum", "mean"):
        runs = axis.runs if isinstance(axis, Bands) else ()
        is_endless = isinstance(axis, Bands) and not all(band.is_finite for band in axis.labels)
        if runs or OTHERWISE in axis.labels or (is_endless and node.word == "mean"):
            message = f"`{value.name}` has no last {name}, so it has no {node.word}"
            raise error("E410", message, fix=f"select the part that you mean: `[{name} …]`")
    if node.word == "mean":
        by_width = isinstance(axis, Bands) and not value.unit.adds_up
        widths = axis.lasts - axis.firsts + 1 if isinstance(axis, Bands) and by_width else None
        values = np.average(data, axis=-1, weights=widths)
    else:
        values = getattr(data, node.word)(axis=-1)

    def trace(cell: Cell) -> Origin:
        inputs = tuple(Input(value, {**cell, name: axis.label(i)}) for i in range(len(axis)))
        slots = ", ".join(f"{{{i}}}" for i in range(len(axis)))
        return Origin("computed", f"{node.word}({slots})", inputs)

    as_of = value.as_of
    if isinstance(axis, Bands) and name == "year":
        as_of = axis.labels[-1].last if axis.labels[-1].is_finite else None
    return value.but(axes=rest, values=values, as_of=as_of, trace=trace)
