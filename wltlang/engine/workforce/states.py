"""The labels of the axes that a workforce's people move or advance along."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from wltlang.arrays import OTHERWISE, Cell, Labelled, Labels, Origin
from wltlang.diagnostics import Diagnostic, Span, error, suggestion, warning
from wltlang.engine.alignment import passed_on
from wltlang.engine.evaluator import Engine

if TYPE_CHECKING:
    from wltlang.engine.moves.movement import Movement


def states_of(
    movement: "Movement", counts: Sequence[Labelled], others: Sequence[Labelled], engine: Engine
) -> Labels:
    """Those counted, every `from`, and each `to` that some other input has a figure for."""
    name, destinations = movement.along, movement.labels("to")
    counted = _listed(name, counts)
    described = [label for label in _listed(name, others) if label in destinations]
    states = movement.states([*counted, *described])
    reached = movement.reached() if engine.is_traced and counted else {OTHERWISE}
    for label in () if OTHERWISE in reached else states.labels:
        if label not in (*counted, *reached):
            message = f"nobody is ever in {name} `{label}`, so its moves never happen"
            engine.warn(warning("W725", message, movement.span, suggestion(label, counted)))
    for label in movement.exits(states):
        message = f"those who move to `{label}` leave the workforce, and count in `moved_out`"
        fix = f"if they stay, give `{label}` a count, which may be 0"
        engine.warn(Diagnostic("W726", message, movement.span, fix, severity="note"))
    return states


def _listed(name: str, values: Sequence[Labelled]) -> list[str]:
    axes = (axis for value in values if (axis := value.axis(name)))
    return list(dict.fromkeys(str(x) for axis in axes for x in axis.labels if x != OTHERWISE))


def counted_by(count: Labelled, name: str, why: str, span: Span | None) -> Labelled:
    """A count that must say where on an axis its people are, unless there are none."""
    if name in count.names:
        return count
    if np.nan_to_num(count.values).any():
        message = f"`{count.name}` does not vary by {name}, {why}"
        fix = f"give it by {name}: list that in its data's `axes`, or write `cases`"
        raise error("E727", message, count.span or span, fix)
    axes = (*count.axes, Labels(name, (OTHERWISE,)))
    return count.but(axes=axes, values=count.values[..., None])


def widened(count: Labelled, axis: Labels) -> Labelled:
    """A count on all the labels that people may come to have. It has nobody at those it lacks."""
    own = count.axis(axis.name)
    if own is None or own == axis:
        return count
    axes = (*count.without(axis.name), axis)

    def trace(cell: Cell) -> Origin:
        if own.index(cell[axis.name]) < 0:
            return Origin("stated", f"nobody is counted at this {axis.name}", span=count.span)
        return passed_on(count, cell)

    values = np.where(own.locate(axis) < 0, 0.0, count.onto(axes))
    return count.but(axes=axes, values=values, trace=trace)
