"""`extend_ages`"""

import numpy as np

from wltlang import limits
from wltlang.arrays import Bands, Cell, Floats, Input, Labelled, Origin, joined, shape_of
from wltlang.bands import OPEN, Band, describe, singles
from wltlang.diagnostics import error
from wltlang.engine.alignment import passed_on, spelled_out
from wltlang.engine.cutting import over_groups, per_year
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.methods import age_curves, trajectories
from wltlang.model.steps.extend_ages import ExtendAges
from wltlang.units import Kind, Unit


@evaluates(ExtendAges)
def _extend_ages(node: ExtendAges, engine: Engine, need: Need) -> Labelled:
    value = spelled_out(engine.value(node.of, need), "age")
    own = value.bands("age")
    if not own:
        raise error("E407", f"`{value.name}` does not vary by age", fix="remove this step")
    if not need.fill:
        return value
    if (
        node.method != "hold"
        and len(own) > 1
        and own.labels[-1] in own.groups
        and own.labels[-1].is_open
    ):
        # A curve takes the place of the open group, or there would be nothing for it to fill.
        own = own.take(range(len(own) - 1))
        value = value.but(axes=(*value.without("age"), own), values=value.values[..., :-1])
        value = value.knowing(closing_age=None)
    if value.kind.spans_group:  # the curve is one of yearly probabilities, as the new ages are
        yearly = _extended(node, per_year(value), own, engine, need)
        return _on_own_groups(yearly, value)
    return _extended(node, value, own, engine, need)


def _on_own_groups(yearly: Labelled, value: Labelled) -> Labelled:
    ages = yearly.bands("age")
    assert ages is not None
    known, chained = value.onto(yearly.axes), over_groups(yearly, ages)
    if value.kind is Kind.SURVIVAL:
        chained = yearly.but(values=yearly.values ** np.where(ages.is_group, ages.widths, 1))

    def trace(cell: Cell) -> Origin:
        return chained.trace(cell) if np.isnan(value.at(cell)) else passed_on(value, cell)

    values = np.where(np.isnan(known), chained.values, known)
    return value.but(axes=yearly.axes, values=values, trace=trace)


def _extended(
    node: ExtendAges, value: Labelled, own: Bands, engine: Engine, need: Need
) -> Labelled:
    target = engine.value(node.to, need.of_a_factor()) if node.to else None
    rest = joined(value.without("age"), target.without("age") if target else ())
    is_downward = node.at is not None and node.at < own.labels[0].first
    ages = _widened(own, node.method == "hold" or is_downward, not is_downward)
    data = np.broadcast_to(value.onto((*rest, ages)), shape_of((*rest, ages)))
    # Each series goes on from its own youngest and oldest known age.
    known, index = ~np.isnan(data), np.arange(len(ages))
    youngest = known.argmax(axis=-1, keepdims=True)
    oldest = index[-1] - known[..., ::-1].argmax(axis=-1, keepdims=True)
    edge = youngest if is_downward else oldest
    beyond = index < youngest if is_downward else index > oldest
    x = ages.midpoints
    if node.method == "hold":
        beyond |= index < youngest
        filled = np.take_along_axis(data, index.clip(youngest, oldest), -1)
    elif target is not None and node.at is not None:
        _check_end(node, own, is_downward)
        progress = (x - x[edge]) / (node.at - x[edge])
        filled = trajectories.linear(
            np.take_along_axis(data, edge, -1), target.onto((*rest, ages)), progress
        )
    else:
        filled = _curve(node, value, _fitted_ages(node, value, own), ages, need)

    def trace(cell: Cell) -> Origin:
        age = int(cell["age"])
        has = [
            own.label(i)
            for i in range(len(own))
            if not np.isnan(value.at({**cell, "age": own.label(i)}))
        ]
        is_filled = has and (
            age < has[0]
            if is_downward
            else age > has[-1] or (age < has[0] and node.method == "hold")
        )
        if not is_filled or not np.isnan(value.at(cell)):
            return passed_on(value, cell)
        return _origin(node, value, target, cell, has[0] if age < has[0] else has[-1])

    return value.but(axes=(*rest, ages), values=np.where(beyond, filled, data), trace=trace)


def _widened(own: Bands, downward: bool, upward: bool) -> Bands:
    below = singles(0, own.labels[0].first - 1) if downward else ()
    above: tuple[Band, ...] = ()
    if upward and not own.labels[-1].is_open:
        start = own.labels[-1].last + 1
        above = (*singles(start, limits.OLDEST_AGE - 1), Band(max(start, limits.OLDEST_AGE), OPEN))
    return Bands("age", below + own.labels + above, own.runs | frozenset(above[-1:]))


def _check_end(node: ExtendAges, own: Bands, is_downward: bool) -> None:
    if not is_downward and node.at is not None and node.at <= own.labels[-1].last:
        message = f"age {node.at} is within the data, which have ages {own.describe()}"
        raise error("E412", message, node.where.of("at"), "give an age beyond them")


def _fitted_ages(node: ExtendAges, value: Labelled, own: Bands) -> Bands:
    assert node.fit is not None
    span = node.where.of("fit")
    for end in (node.fit.first, node.fit.points[-1]):
        if not own.labels[0].first <= end <= own.labels[-1].last:
            fix = f"fit on ages that the data have: {own.describe()}"
            raise error("E412", f"`{value.name}` has no age {end} to fit", span, fix)
    wanted = node.fit.bands()
    chosen = own.take(i for i, band in enumerate(own.labels) if any(map(band.overlap, wanted)))
    if len(chosen) < 2:
        raise error("E412", "a curve needs at least two ages to fit", span, "widen this range")
    return chosen


def _curve(node: ExtendAges, value: Labelled, fit: Bands, ages: Bands, need: Need) -> Floats:
    y = value.onto((*value.without("age"), fit))
    is_probability = (
        value.unit is Unit.PROBABILITY
        or value.kind is Kind.YEARLY
        or (value.unit is Unit.UNKNOWN and need.unit is Unit.PROBABILITY and not (y > 1).any())
    )
    if node.method == "linear" or not is_probability:
        return age_curves.fitted(node.method, fit.midpoints, y, ages.midpoints)
    # Both curves describe the force of mortality, so a probability goes there and back.
    # One of unknown kind is taken to be over its whole group.
    spans, new_spans = (1.0, 1.0) if value.kind is Kind.YEARLY else (fit.widths, ages.widths)
    force = age_curves.fitted(node.method, fit.midpoints, -np.log1p(-y) / spans, ages.midpoints)
    return np.asarray(-np.expm1(-force * new_spans))


def _origin(
    node: ExtendAges, value: Labelled, target: Labelled | None, cell: Cell, edge: int
) -> Origin:
    start = Input(value, {**cell, "age": edge})
    if target is not None:
        formula = f"a line from {{0}} at age {edge} to {{1}} at age {node.at}"
        return Origin("extended", formula, (start, Input(target, cell)))
    own = value.bands("age")
    if node.fit is None or own is None:
        return Origin("extended", f"{{0}}, held from age {edge}", (start,))
    fit = _fitted_ages(node, value, own)
    return Origin(
        "extended",
        f"a {node.method} curve fitted to ages {describe(fit.labels)}",
        tuple(Input(value, {**cell, "age": fit.label(i)}) for i in range(len(fit))),
        gap=f"the {node.method} curve cannot be fitted through a zero, or a rate too high for it",
        fix="fit on other ages; or, if the figures are per 100 or per 1,000, divide them first",
    )
