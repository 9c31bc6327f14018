"""Comparisons and sweeps."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from wltlang.arrays import Axis, Cell, Floats, Input, Labelled, Labels, Origin, shape_of
from wltlang.diagnostics import WltError, error
from wltlang.engine.attribution import Frame, Split, Variants
from wltlang.engine.evaluator import Engine, Tabulation, evaluates
from wltlang.model.coalitions import design_for, design_in_order
from wltlang.model.report import CHANGE, MEASURE
from wltlang.model.table import Table
from wltlang.model.tables.comparison import Comparison, Sensitivity, Variant
from wltlang.units import Kind

_NO_CHANGE = "none"


@evaluates(Comparison)
def _comparison(table: Comparison, engine: Engine) -> Tabulation:
    tables = {frozenset(variant.made): variant.table for variant in table.variants}
    _simulate(table.variants, engine)
    variants = Variants(len(table.changes), tables.get, engine)
    _check_frame(table, variants.frame, [CHANGE])
    design = design_in_order if table.order else design_for
    split = variants.split(design(len(table.changes), variants.stands))
    names = [" + ".join(table.changes[i] for i in sorted(group)) for group in split.groups]
    changes = Labels(CHANGE, (*names, *table.idle) or (_NO_CHANGE,))
    axes = (Labels(MEASURE, split.frame.measures), *split.frame.axes)
    before, after = (partial(_read, split.frame.inputs(part)) for part in variants.ends)

    def difference(cell: Cell) -> Origin:
        return Origin("computed", "{0} - {1}", (after(cell, ""), before(cell, "baseline")))

    def part(formula: str, cell: Cell) -> Origin:
        return replace(difference(cell), formula=formula)

    how = "in the order given" if table.order else "averaged over orders"
    errors = split.parts * 0 if split.errors is None else split.errors
    column = partial(_column, table, split.frame.kind(*variants.ends))
    columns = {
        "baseline": column("baseline", axes, split.old, lambda c: _same(before(c, "baseline"))),
        "value": column("value", axes, split.new, lambda c: _same(after(c, ""))),
        "difference": column("difference", axes, split.new - split.old, difference),
        "contribution": column(
            "contribution",
            (changes, *axes),
            _with_idle(split.parts, split, len(changes)),
            partial(part, f"this change's part of {{0}} - {{1}}, {how}"),
        ),
        "error": column(
            "error",
            (changes, *axes),
            _with_idle(errors, split, len(changes)),
            partial(part, "the standard error of this change's part of {0} - {1}"),
        ),
    }
    return Tabulation({name: columns[name] for name in table.shown()}, variants.ends[1].sparse)


def _simulate(variants: Sequence[Variant], engine: Engine) -> None:
    """In one pass, if all are sound. One that is not shows its error when it is asked for."""
    with suppress(WltError):
        engine.simulate_together(variant.table for variant in variants)


def _with_idle(parts: Floats, split: Split, count: int) -> Floats:
    nothing = np.where(np.isnan(split.old + split.new), np.nan, 0.0)
    return np.concatenate([parts, np.broadcast_to(nothing, (count - len(parts), *nothing.shape))])


@evaluates(Sensitivity)
def _sensitivity(table: Sensitivity, engine: Engine) -> Tabulation:
    if not table.sweeps:
        message = f"`{table.where.name}` is not made for this scenario"
        raise error("E420", message, table.where.of("scenarios"), "add it to the table's scenarios")
    _simulate(table.variants, engine)
    sweeps = [Labels(name, labels) for name, labels in table.sweeps]
    parts = {v.made: _swept(v.table, sweeps, v.made, engine) for v in table.variants}
    frame = Frame.of(*parts.values())
    _check_frame(table, frame, [axis.name for axis in sweeps])
    axes = (*sweeps, Labels(MEASURE, frame.measures), *frame.axes)
    values = np.empty(shape_of(axes))
    for made, part in parts.items():
        if made:
            values[made] = frame.values(part)

    inputs = {made: frame.inputs(part) for made, part in parts.items()}

    def value(cell: Cell) -> Input:
        return _read(inputs[tuple(axis.index(cell[axis.name]) for axis in sweeps)], cell, "")

    def difference(cell: Cell) -> Origin:
        return Origin("computed", "{0} - {1}", (value(cell), _read(inputs[()], cell, "unchanged")))

    column = partial(_column, table, frame.kind(*parts.values()))
    columns = {
        "value": column("value", axes, values, lambda cell: _same(value(cell))),
        "difference": column("difference", axes, values - frame.values(parts[()]), difference),
    }
    return Tabulation({name: columns[name] for name in table.shown()}, parts[()].sparse)


def _swept(
    table: Table, sweeps: Sequence[Labels], made: Sequence[int], engine: Engine
) -> Tabulation:
    try:
        return engine.table(table)
    except WltError as problem:
        if not made:
            raise
        chosen = ", ".join(f"{a.name} {a.label(i)}" for a, i in zip(sweeps, made, strict=True))
        found = (replace(d, message=f"{d.message} (with {chosen})") for d in problem.diagnostics)
        raise WltError(*found) from None


def _check_frame(table: Table, frame: Frame, own_axes: Sequence[str]) -> None:
    span = table.where.of("of")
    if frame.is_empty:
        fix = "keep the rows and measures of that table the same in all that is compared"
        raise error("E822", "the versions of this table have no cell in common", span, fix)
    for axis in frame.axes:
        if axis.name in (MEASURE, *own_axes):
            message = f"these figures vary by `{axis.name}`, which is an axis of this table too"
            raise error("E822", message, span, f"select one {axis.name}, or rename that axis")


def _column(
    table: Table,
    kind: Kind,
    name: str,
    axes: Sequence[Axis],
    values: Floats,
    trace: Callable[[Cell], Origin],
) -> Labelled:
    label = f"{table.where.name}.{name}"
    column = Labelled(tuple(axes), values, trace=trace, name=label, span=table.where.span)
    return column.knowing(kind=kind)


def _read(measures: Mapping[str, Labelled], cell: Cell, version: str) -> Input:
    value = measures[str(cell[MEASURE])]
    return Input(value.but(name=f"{version} {value.name}".strip()), cell)


def _same(source: Input) -> Origin:
    return Origin("computed", "{0}", (source,))
