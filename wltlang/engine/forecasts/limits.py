"""The floor and the oldest age of `trend` and `improve`."""

import numpy as np

from wltlang import limits
from wltlang.arrays import Bands, Cell, Labelled, Origin, pieces, shape_of
from wltlang.bands import OPEN, Band
from wltlang.diagnostics import error
from wltlang.engine.alignment import aligned, cellwise, passed_on
from wltlang.engine.evaluator import Engine
from wltlang.engine.probabilities import in_terms_of
from wltlang.engine.series import Past
from wltlang.methods import separation
from wltlang.methods.trend import oldest_ages
from wltlang.model.futures.limits import Limited
from wltlang.units import Unit


def years_until(node: Limited, field: str, year: int) -> int:
    """From the last observed year to the one in a property; 1 where that is not given."""
    end: int | None = getattr(node, field)
    if end is not None and end <= year:
        message = f"`{field}` is {end}, but the data already run to {year}"
        raise error("E409", message, node.where.of(field), f"give a year after {year}")
    return 1 if end is None else end - year


def limited(future: Labelled, node: Limited, past: Past, engine: Engine) -> Labelled:
    unit, kind = past.history.unit, past.history.kind
    future = future.but(unit=unit).knowing(kind=kind)
    if node.floor:
        floor = past.on_own_groups(in_terms_of(past.last, engine.value(node.floor, past.need)))
        lowest = cellwise(np.minimum, (floor, past.last), unit, "min({0}, {1})", kind=kind)
        bounded = cellwise(np.maximum, (future, lowest), unit, "max({0}, {1})", kind=kind)
        axes = (*future.axes, *bounded.without(*future.names))
        cut = tuple(bounded.axis("age") or a if a.name == "age" else a for a in axes)
        future = bounded.but(axes=cut, values=bounded.onto(cut))
    return _closed(future, node, past) if node.oldest_age else future


def _first_oldest(node: Limited, past: Past) -> int:
    if node.oldest_age_from is not None or node.oldest_age_by is None:
        return node.oldest_age_from or node.oldest_age or 0
    ages = past.last.bands("age")
    if ages and ages.labels:
        values = past.last.along("age").reshape(-1, len(ages))
        certain = (values == 1).all(axis=0) & (past.history.unit is Unit.PROBABILITY)
        if certain.any():
            return int(ages.firsts[certain.argmax()])
        if ages.labels[-1].is_finite:
            return ages.labels[-1].last
    message = (
        f"`{past.series.where.name}` ends in an open group, so it has no oldest age to rise from"
    )
    fix = "give one, as in `oldest_age_from = 106`"
    raise error("E605", message, node.where.of("oldest_age_by"), fix)


def _closed(future: Labelled, node: Limited, past: Past) -> Labelled:
    """An age that stops being the oldest falls from certain death, at the pace of the one below."""
    assert node.oldest_age is not None
    first, span = _first_oldest(node, past), years_until(node, "oldest_age_by", past.year)
    if first > node.oldest_age:
        message = f"the oldest age would fall, from {first} to {node.oldest_age}"
        fix = "raise it, or remove `oldest_age_by` to have it hold at once"
        raise error("E605", message, node.where.of("oldest_age"), fix)
    own = future.bands("age") or Bands("age", (Band(0, OPEN),))
    beyond = Band(min(first, limits.OLDEST_AGE), OPEN)
    ages = pieces([own, Bands("age", (beyond,), frozenset([beyond])).spelled_out()])
    outer, years = future.without("year", "age"), past.years
    axes = (*outer, years, ages)
    values = np.array(np.broadcast_to(aligned(future, axes), shape_of(axes)))
    is_rate = future.unit is Unit.RATE
    last = np.broadcast_to(aligned(past.last, axes), (*values.shape[:-2], 1, len(ages)))
    m = np.concatenate([last, values], axis=-2)
    m = m if is_rate else separation.rate(m)
    # The pace is read at the highest age below that has any deaths.
    usable = (m[..., :1, :] > 0) & (ages.firsts < first)
    below = np.where(usable, np.arange(len(ages)), 0).max(axis=-1, keepdims=True)
    guide = np.take_along_axis(m, np.broadcast_to(below, (*m.shape[:-1], 1)), axis=-1)[..., 0]
    oldest = oldest_ages(np.arange(len(years) + 1), first, node.oldest_age, span)
    for position in np.flatnonzero(ages.firsts >= first):
        opened = np.searchsorted(oldest, ages.firsts[position], side="right") - 1
        rate = 2 * guide[..., 1:] / guide[..., opened : opened + 1]
        rate[..., :opened] = 2
        if is_rate:
            values[..., position] = rate.clip(max=separation.CERTAIN_RATE)
        else:
            values[..., position] = separation.probability(rate.clip(max=2))

    def trace(cell: Cell) -> Origin:
        if (age := int(cell["age"])) < first:
            return passed_on(future, cell)
        elapsed = min(int(cell["year"]) - past.year, len(years))
        formula = "death is certain from the oldest age on"
        if age < oldest[elapsed]:
            formula = "certain death while this was the oldest age, and the change since"
        return Origin("projected", formula, span=node.where.of("oldest_age"))

    return future.but(axes=axes, values=values, trace=trace)
