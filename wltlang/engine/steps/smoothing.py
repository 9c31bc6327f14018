"""`kernel_smooth`, `bandwidth` and `normalise`."""

import numpy as np

from wltlang.arrays import Bands, Cell, Input, Labelled, Origin, joined, shape_of
from wltlang.arrays.facts import PARTLY_FILLED
from wltlang.diagnostics import Diagnostic, error
from wltlang.engine.alignment import cellwise, passed_on
from wltlang.engine.cutting import refuse_copied_totals
from wltlang.engine.dates import combined, dated_as
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.engine.steps.age_groups import along
from wltlang.engine.steps.functions import reduced
from wltlang.methods import kernel_smoothing
from wltlang.model.steps.functions import Sum
from wltlang.model.steps.smoothing import Bandwidth, KernelSmooth, Normalise
from wltlang.model.values import Number, Value
from wltlang.units import Kind, Unit


def _series(node: KernelSmooth | Bandwidth, engine: Engine, need: Need) -> tuple[Labelled, Bands]:
    """The input, and its bands that have a midpoint. Over years it is only what is observed."""
    value, own = along(
        node, node.over, engine, need.but(years=None) if node.over == "year" else need
    )
    return value, own.take(i for i, band in enumerate(own.labels) if band.is_finite)


def _points(value: Labelled, bands: Bands, cell: Cell) -> tuple[Input, ...]:
    inputs = (Input(value, {**cell, bands.name: band.first}) for band in bands.labels)
    return tuple(point for point in inputs if not np.isnan(value.at(point.cell)))


@evaluates(Bandwidth)
def _bandwidth(node: Bandwidth, engine: Engine, need: Need) -> Labelled:
    value, closed = _series(node, engine, need)
    gap, fix = "cross-validation needs three points or more", "give a `bandwidth`"
    if len(closed) < 3:
        raise error("E432", gap, fix=fix)
    rest = value.without(node.over)
    chosen = kernel_smoothing.cross_validated(closed.midpoints, value.onto((*rest, closed)))

    def trace(cell: Cell) -> Origin:
        formula = "the bandwidth with the least leave-one-out error"
        return Origin("interpolated", formula, _points(value, closed, cell), gap=gap, fix=fix)

    return Labelled(rest, chosen, trace=trace)


@evaluates(KernelSmooth)
def _kernel_smooth(node: KernelSmooth, engine: Engine, need: Need) -> Labelled:
    value, closed = _series(node, engine, need)
    name, span = node.over, node.where.of("bandwidth")
    if isinstance(node.bandwidth, Value):
        widths = engine.value(node.bandwidth, need.but(unit=Unit.UNKNOWN))
    else:
        widths = engine.value(Bandwidth(of=node.of, over=name, where=node.where), need)
        _report(widths, node, engine)
    if name in widths.names or (widths.values <= 0).any():
        message = f"a bandwidth is above zero, and the same for every {name}"
        raise error("E432", message, span, "give a number of years, such as 2")
    rest, own = joined(value.without(name), widths.axes), value.bands(name)
    assert own is not None
    values = np.array(np.broadcast_to(value.onto((*rest, own)), shape_of((*rest, own))))
    inner = own.locate(closed)
    values[..., inner] = kernel_smoothing.smoothed(
        closed.midpoints, values[..., inner], widths.onto(rest)
    )

    def trace(cell: Cell) -> Origin:
        if np.isnan(value.at(cell)) or closed.index(cell[name]) < 0:
            return passed_on(value, cell)
        inputs = (Input(widths, cell), *_points(value, closed, cell))
        return Origin("interpolated", f"a Gaussian mean over {name}, with bandwidth {{0}}", inputs)

    result = value.but(axes=(*rest, own), values=values, trace=trace)
    if name == "age":
        return result
    smoothed = Labelled((), np.array(PARTLY_FILLED))
    return result.knowing(filled=combined(np.fmax, [value.facts.filled, smoothed]))


def _report(widths: Labelled, node: KernelSmooth, engine: Engine) -> None:
    if len(found := widths.values[~np.isnan(widths.values)]):
        message = f"cross-validation chose a bandwidth of {found[0]:.3g} years"
        if len(found) > 1:
            spread = (
                f"from {found.min():.3g} to {found.max():.3g} years (median {np.median(found):.3g})"
            )
            message = f"cross-validation chose {len(found):,} bandwidths, {spread}"
        fix = f"`bandwidth(…, {node.over})` in a `measures` table lists them"
        engine.warn(Diagnostic("W402", message, node.where.span, fix, severity="note"))


@evaluates(Normalise)
def _normalise(node: Normalise, engine: Engine, need: Need) -> Labelled:
    inner = need.but(unit=Unit.UNKNOWN, years=None if "year" in node.over else need.years)
    value = engine.value(node.of, inner)
    if "age" in node.over:
        refuse_copied_totals(value, "summed")
    parts = value.knowing(kind=Kind.TOTAL, unknown_age=None)  # each cell is one part of the whole
    total = reduced(parts, Sum(of=node.of, over=node.over, where=node.where), engine)
    total = total.but(name=f"the sum of {value.name}", span=node.where.span)
    to = engine.value(node.to or Number(value=1.0), need)
    unit = Unit.UNKNOWN if to.unit is Unit.NUMBER else to.unit
    inputs = (value, total, to)
    formula, gap = "{0} / {1} * {2}", "its sum is zero"
    kind = Kind.TOTAL if "age" in node.over else Kind.HOLDS
    result = cellwise(lambda x, s, t: x / s * t, inputs, unit, formula, gap, kind)
    if "age" in node.over:
        result = result.knowing(unknown_age=None)
    return dated_as(result, [to]) if to.as_of else result
