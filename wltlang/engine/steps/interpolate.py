"""`interpolate`"""

import numpy as np

from wltlang.arrays import Bands, Cell, Input, Labelled, Origin, shape_of
from wltlang.bands import Band, singles
from wltlang.diagnostics import error
from wltlang.engine.alignment import aligned, passed_on, spelled_out
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.methods.interpolation import interpolate
from wltlang.model.steps.interpolate import Interpolate
from wltlang.model.values import AxisValue


@evaluates(Interpolate)
def _interpolate(node: Interpolate, engine: Engine, need: Need) -> Labelled:
    name = node.over
    if name == "year" and any(n == AxisValue(axis="year") for n in node.of.walk()):
        need = need.but(years=None)  # the known years either side may lie outside those needed
    value = spelled_out(engine.value(node.of, need), name)
    own, rest = value.bands(name), value.without(name)
    if own is None and (name == "age" or value.as_of is None):
        raise error("E407", f"`{value.name}` does not vary by {name}", fix="remove this step")
    if own is None or len(own) < 2:
        return value
    if value.unit.adds_up and own.groups:
        aligned(value, (*rest, Bands(name, singles(own.groups[0].first, own.groups[0].first))))
    knots = _finite(own)
    inner = Bands(name, singles(knots.labels[0].first, knots.labels[-1].last))
    before = [Band(b.first, inner.labels[0].first - 1) for b in own.labels[:1] if not b.is_finite]
    after = [Band(inner.labels[-1].last + 1, b.last) for b in own.labels[-1:] if b.is_open]
    axis = Bands(name, (*before, *inner.labels, *after), frozenset(before + after))
    shape_of((*rest, axis))
    ends = knots.firsts.astype(float), knots.lasts.astype(float)
    at = np.array(
        [inner.firsts[0]] * len(before) + [*inner.firsts] + [inner.lasts[-1]] * len(after)
    )
    values = interpolate(value.along(name), *ends, at.astype(float), node.method == "log")

    def trace(cell: Cell) -> Origin:
        x, middles = int(cell[name]), (ends[0] + ends[1]) / 2
        known = [i for i in range(len(own)) if not np.isnan(value.at({**cell, name: own.label(i)}))]
        low = [i for i in known if middles[i] <= x][-1:]
        high = [i for i in known if middles[i] >= x][:1]
        if not low or not high or low == high:
            return passed_on(value, cell)
        pair = tuple(Input(value, {**cell, name: own.label(i)}) for i in low + high)
        share = f"{x - middles[low[0]]:g} / {middles[high[0]] - middles[low[0]]:g}"
        formula = f"{{0}} + {share} * ({{1}} - {{0}})"
        if node.method == "log":
            formula = f"{{0}} * ({{1}} / {{0}}) ^ ({share})"
        gap, fix = "a value beside it has no logarithm", "interpolate with `linear`"
        return Origin("interpolated", formula, pair, gap=gap, fix=fix)

    return value.but(axes=(*rest, axis), values=values, trace=trace)


def _finite(own: Bands) -> Bands:
    """An open group is taken to be as wide as the one before it; an open run counts at its edge."""
    labels = list(own.labels)
    if not labels[0].is_finite:
        labels[0] = Band(labels[0].last, labels[0].last)
    if (last := labels[-1]).is_open:
        width = 1 if last in own.runs else labels[-2].width
        labels[-1] = Band(last.first, last.first + width - 1)
    return Bands(own.name, tuple(labels))
