"""`follow`"""

import numpy as np

from wltlang.arrays import PATH, Bands, Cell, Input, Labelled, Origin, shape_of
from wltlang.diagnostics import Span, error
from wltlang.engine.alignment import aligned
from wltlang.engine.cutting import cut
from wltlang.engine.dates import in_each_year, period_lengths
from wltlang.engine.evaluator import Engine, evaluates
from wltlang.engine.series import Past, in_unit, is_signed
from wltlang.model.futures.follow import Follow
from wltlang.model.series import Decrement
from wltlang.units import Unit


@evaluates(Follow)
def _follow(node: Follow, engine: Engine, past: Past) -> Labelled:
    series, unit, span = past.series, past.history.unit, node.where.of("of")
    need = past.need.but(unit=unit)
    if isinstance(series, Decrement) and unit is Unit.PROBABILITY:
        need = need.but(per=series.per, of_deaths=series.kind == "death")
    given = in_unit(node.of, unit, engine, need, span, is_signed(series))
    if unit is Unit.COUNT:
        _refuse_other_totals(given, past, span)
    if unit is Unit.PROBABILITY:
        _refuse_other_intervals(given, past, span)
    axes = past.axes_with(given)
    read = cut(in_each_year(given), axes)

    def trace(cell: Cell) -> Origin:
        return Origin("projected", "{0}", (Input(read, cell),), node.where.span)

    return Labelled(axes, np.broadcast_to(aligned(read, axes), shape_of(axes)), trace=trace)


def _refuse_other_totals(given: Labelled, past: Past, span: Span | None) -> None:
    """A future goes on in the terms of its history, so each figure must count the same people."""
    name = past.series.where.name
    if not given.values.any():
        return
    for axis in past.last.without(PATH, *given.names):
        message = f"`{name}` varies by {axis.name} and `{given.name}` does not"
        fix = "follow the total in a series of its own, and then share it out with `spread_by`"
        raise error("E646", f"{message}, so it would count once for each", span, fix)
    own = 2 * past.lead.values.max() + 1
    theirs = period_lengths(given).onto([past.years])
    if (differs := np.isfinite(theirs) & (theirs != own)).any():
        message = f"a figure of `{name}` is for {_years(own)}"
        message += f", and one of `{given.name}` for {_years(theirs[differs][0])}"
        raise error("E646", message, span, "give the history for periods of the same length")


def _refuse_other_intervals(given: Labelled, past: Past, span: Span | None) -> None:
    def has_groups(ages: Bands | None) -> bool:
        return bool(ages and ages.closed_groups)

    is_grouped = has_groups(given.bands("age")) or has_groups(past.last.bands("age"))
    if is_grouped and given.kind is not past.last.kind:
        message = f"`{given.name}` and the history of `{past.series.where.name}` are not both"
        message += " yearly probabilities, or both for whole age groups"
        raise error("E646", message, span, "give both in the same way, or give both as rates")


def _years(length: float) -> str:
    return "one year" if length == 1 else f"{length:g} years"
