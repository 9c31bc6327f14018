"""`interpolate`"""

import numpy as np

from wltlang import limits
from wltlang.arrays import Bands, Cell, Input, Labelled, Origin, shape_of
from wltlang.bands import Band, singles
from wltlang.diagnostics import error, warning
from wltlang.engine.alignment import aligned, passed_on, spelled_out
from wltlang.engine.cutting import copied, per_year
from wltlang.engine.dates import dated, in_its_period, stated_dates, with_filled
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.engine.gaps import stated_starts
from wltlang.methods.interpolation import interpolate
from wltlang.model.steps.interpolate import Interpolate
from wltlang.units import Kind


@evaluates(Interpolate)
def _interpolate(node: Interpolate, engine: Engine, need: Need) -> Labelled:
    name = node.over
    if name == "year" and need.years:  # the known years either side may lie outside those needed
        known = engine.value(node.of, need.but(years=None)).bands("year")
        last = max(need.years.last, known.label(len(known) - 1) if known else 0)
        need = need.but(years=Band(limits.FIRST_YEAR, last))
    value = spelled_out(engine.value(node.of, need), name)
    own, rest = value.bands(name), value.without(name)
    if own is None and (name == "age" or value.as_of is None):
        raise error("E407", f"`{value.name}` does not vary by {name}", fix="remove this step")
    if own is None or len(own) < 2:
        return value
    if value.kind is Kind.TOTAL and own.groups:
        part = Bands(name, singles(own.groups[0].first + 1, own.groups[0].first + 1))
        aligned(value, (*rest, part))
    if name == "age":
        if (value.kind is Kind.TOTAL or value.kind.spans_group) and stated_starts(own):
            message = f"`{value.name}` is {value.kind}, but its ages are read as single ages"
            fix = f"if each starts a group, add `ages = {stated_starts(own)}` to its `data` block"
            fix += ", and use `split_ages`" * (value.kind is Kind.TOTAL)
            engine.warn(warning("W408", message, node.where.span, fix))
        if value.kind.spans_group or value.kind is Kind.AT_FIRST_AGE:
            return _with_open_group_apart(value, own, node)
        return _interpolated(copied(value), own, node)
    result = _interpolated(value, own, node)
    # No single year inside a period was observed.
    single = own.take(np.flatnonzero(~own.is_group))
    observed = value.but(axes=(*rest, single), values=value.onto((*rest, single)))
    result = dated(result, stated_dates(in_its_period(value.knowing(last_year=None), result)))
    return with_filled(result, np.isnan(observed.onto(result.axes)))


def _with_open_group_apart(value: Labelled, own: Bands, node: Interpolate) -> Labelled:
    """For figures that belong to a whole group. An open group's is no point on their curve."""
    rest, kind = value.without("age"), value.kind
    oldest = own.take([-1] if own.labels[-1] in own.groups and own.labels[-1].is_open else [])
    if kind is Kind.AT_FIRST_AGE:
        points = Bands("age", tuple(Band(x, x) for x in own.firsts.tolist()))
        known = value.but(axes=(*rest, points))
    else:
        points = own.take(range(len(own) - len(oldest)))
        known = per_year(value).but(
            axes=(*rest, points), values=per_year(value).onto((*rest, points))
        )
    inner = _interpolated(known, points, node)
    ages = inner.bands("age")
    assert ages is not None
    closed = ages.take(np.flatnonzero(oldest.find(ages.firsts) < 0))
    axes = (*rest, Bands("age", closed.labels + oldest.labels, closed.runs))
    values = np.concatenate([inner.onto((*rest, closed)), value.onto((*rest, oldest))], axis=-1)

    def trace(cell: Cell) -> Origin:
        return passed_on(value, cell) if oldest.index(cell["age"]) >= 0 else inner.trace(cell)

    return value.but(axes=axes, values=values, trace=trace)


def _interpolated(value: Labelled, own: Bands, node: Interpolate) -> Labelled:
    name, rest = own.name, value.without(own.name)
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
