"""Follows an empty cell back to the reason for it."""

import math

import numpy as np

from wltlang.arrays import Axis, Bands, Cell, Input, Labelled, Origin, describe_cell
from wltlang.diagnostics import Span, WltError, closest, error
from wltlang.engine.cutting import may_be_total
from wltlang.engine.dates import dates_of
from wltlang.numerals import extent_of, is_within

_ZEROS = "if what the data leave out is zero, say so with `|> fill(0)`"


def trail_of(value: Labelled, cell: Cell) -> list[tuple[Input, Origin]]:
    """An empty cell, the empty input behind it, and so on to the first."""
    trail: list[tuple[Input, Origin]] = []
    empty: Input | None = Input(value, cell)
    while empty is not None:
        origin = empty.value.trace(empty.cell)
        trail.append((empty, origin))
        empty = next((i for i in origin.inputs if math.isnan(i.value.at(i.cell))), None)
    return trail


def lacking_axis(value: Labelled, cell: Cell) -> Axis | None:
    return next((axis for axis in value.axes if axis.index(cell[axis.name]) < 0), None)


def has_no_meaning(value: Labelled, cell: Cell) -> bool:
    """Whether an empty cell comes from a division by zero or its like, not from missing data."""
    root, origin = trail_of(value, cell)[-1]
    return origin.how == "computed" and lacking_axis(*root) is None


def gap_error(value: Labelled, cell: Cell, needed_at: Span | None) -> WltError:
    trail = trail_of(value, cell)
    (root, at), origin = trail[-1]
    span = next((step.value.span for step, _ in reversed(trail) if step.value.span), None)
    is_count = value.unit.adds_up and all(len(found.inputs) <= 1 for _, found in trail)
    shown = describe_cell({name: label for name, label in at.items() if name in root.names})
    related = [(needed_at, "needed for this")]
    name = f"`{_short(root.name)}`" if root.name else "this"
    axis = lacking_axis(root, at)
    if axis is not None and (origin.how == "observed" or not origin.gap):
        missing = describe_cell({axis.name: at[axis.name]})
        fix = _remedy(axis, at[axis.name])
        starts = stated_starts(axis)
        if starts and origin.how == "observed" and "interpolate" in fix:
            fix = f"if each age starts a group, add `ages = {starts}` to the `data` block"
            fix += ", without the `+` if the last is closed"
            if not root.kind.is_of_whole_group and not may_be_total(root):
                fix += "; if they are single ages, use `|> interpolate(age)`"
        elif axis.name == "age" and (is_count or root.unit.adds_up):
            fix = _ZEROS if is_count else "give counts for those ages, or narrow the table's ages"
        elif "`future`" in fix and any(found.how == "projected" for _, found in trail):
            fix = "this input of the future ends too soon: hold it with `|> extend_years(hold)`"
        return error(
            "E400",
            f"nothing supplies {missing} of `{_short(value.name)}`",
            span,
            fix,
            label=f"has {axis.name} {axis.describe()}",
            related=related,
        )
    if origin.how == "stated" and origin.gap:  # rules, which cover what they cover
        shown = describe_cell(at)
    message = f"{name} has no value" + (f" for {shown}" if shown else "")
    message += f": {origin.gap}" if origin.gap else ""
    fix = origin.fix or "give it a value, or fill it with `interpolate`"
    if is_count and origin.how == "observed" and origin.span is None:
        fix = _ZEROS
    dates = dates_of(root) if origin.how == "observed" and "year" in root.names else None
    if dates and int(at["year"]) > dates.last.at(at):
        end = f"{dates.last.at(at):.0f}"
        fix = f"that group's data end in {end}: keep to those years, or give the series a `future`"
    return error("E401", message, origin.span or span, fix, related=[(span, "read here"), *related])


def stated_starts(ages: Axis | None) -> str:
    """Single ages so evenly spaced that each may start a group, as a spec would list them."""
    if not isinstance(ages, Bands) or ages.name != "age" or ages.closed_groups or ages.runs:
        return ""
    firsts = ages.firsts.tolist()
    infants = "0, 1, " if firsts[:2] == [0, 1] else ""
    regular = firsts[2:] if infants else firsts
    steps = set(np.diff(regular).tolist())
    if len(regular) < 3 or len(steps) != 1 or steps == {1}:
        return ""
    return f"{infants}{regular[0]}..{regular[-1]}+ step {steps.pop()}"


def _short(name: str) -> str:
    return name if len(name) <= 50 else f"{name[:49]}…"


def _remedy(axis: Axis, label: int | str) -> str:
    if not isinstance(axis, Bands):
        if any(is_within(own, str(label)) for own in axis.labels):
            return f"that is one group: give it one figure, with a rule for `{axis.name} {label}`"
        if axis.has_numbers and extent_of(str(label)):
            return f"add it to the data, or state it in `cases`, as in `{axis.name} {label}+: …`"
        if meant := closest(str(label), axis.labels, cutoff=0.85):
            return f"is it `{meant}` spelt another way? Labels must match exactly"
        one = describe_cell({axis.name: axis.labels[0]}) if axis.labels else "…"
        return f"add it to the data, or select one label to hold for all, as in `[{one}]`"
    if not axis.labels:
        return "check that the values in it overlap"
    if axis.labels[0].first < int(label) < axis.labels[-1].last:
        return f"fill between the known ones with `|> interpolate({axis.name})`"
    if axis.name == "age":
        return "fill it with `|> extend_ages(…)`, or narrow the population's `ages`"
    if axis.name == "year" and int(label) > axis.labels[-1].last:
        return "give the decrement or assumption a `future`, such as `future = hold`"
    return "keep to the years of the data, or state the others with `cases`"
