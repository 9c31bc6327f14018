"""Functions of each cell, and reductions."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from wltlang.arrays import OTHERWISE, Bands, Cell, Floats, Input, Labelled, Origin
from wltlang.bands import BANDED_AXES, Band
from wltlang.diagnostics import error, listing, suggestion, warning
from wltlang.engine.alignment import aligned, cellwise, spelled_out, without_total
from wltlang.engine.cutting import may_be_total, per_year, refuse_copied_totals, rejoined, trusted
from wltlang.engine.dates import Dates, dated, dates_for, dates_of, read_on
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.engine.in_unit import warn_of_unknown_ages
from wltlang.model.steps.functions import Function, Reduction, Sum
from wltlang.units import Kind, Unit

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
    kind = value.kind if node.word == "abs" or value.kind is Kind.HOLDS else Kind.UNKNOWN
    return cellwise(function, [value], unit, f"{node.word}({{0}})", gap, kind)


@evaluates(Reduction)
def _reduction(node: Reduction, engine: Engine, need: Need) -> Labelled:
    # Over years, only those observed or selected count: never how far some table happens to run.
    value = engine.value(node.of, need.but(years=None) if "year" in node.over else need)
    return reduced(value, node, engine)


def reduced(value: Labelled, node: Reduction, engine: Engine) -> Labelled:
    for name in dict.fromkeys(node.over):
        if name in value.names:
            if node.word in ("sum", "mean") and name in value.facts.partial:
                message = f"this {node.word} takes only the rows that its table shows"
                fix = f"let the table show every {name}, or select those that you mean"
                engine.warn(warning("W403", message, node.where.span, fix))
            if isinstance(node, Sum) and name in BANDED_AXES:
                value = terms_of_sum(value, name, node, engine)
            value = _over(spelled_out(value, name), name, node)
        elif name != "year" or "born" in value.names or value.as_of is None:
            fix = f"say which axis with `over = …`: it has {listing(value.names) or 'none'}"
            fix = suggestion(name, value.names) if name != "year" and value.names else fix
            message = f"`{value.name}` does not vary by {name}"
            raise error("E407", message, node.where.of("over"), fix)
    return value


def terms_of_sum(value: Labelled, name: str, node: Sum, engine: Engine) -> Labelled:
    """The value with one cell for each term of its sum over ages or years."""
    if name == "age":
        warn_of_unknown_ages(value, engine)
    if node.per == "year":
        own = value.bands(name)
        assert own is not None
        each = (*value.without(name), Bands(name, own.labels, frozenset(own.groups)))
        if value.kind is Kind.TOTAL or not own.groups:
            return trusted(value)  # a total has all its ages in it already
        if name == "age" and value.kind is Kind.AT_FIRST_AGE:
            aligned(
                value,
                (
                    *value.without(name),
                    Bands(name, own.labels, frozenset(own.labels)).spelled_out(),
                ),
            )
        value = per_year(value) if name == "age" else value
        return trusted(value).but(axes=each, values=value.along(name))
    grouped = rejoined(value) if name == "age" else value
    if node.per == "interval":
        value = grouped
    if name == "age":
        refuse_copied_totals(value, "summed")
    own = grouped.bands(name)
    if node.per is None and own and own.closed_groups and _holds_throughout(grouped, name):
        counted = "once" if grouped is value else f"for each {name} in it"
        message = (
            f"`{value.name}` holds throughout {name} {own.closed_groups[0]}, and counts {counted}"
        )
        fix = (
            f"say which is meant: `per = year` counts each {name}, and `per = interval` each group"
        )
        engine.warn(warning("W409", message, node.where.span, fix))
    return value


def _holds_throughout(value: Labelled, name: str) -> bool:
    if value.kind is Kind.UNKNOWN:  # small figures are shares, unless they are the parts of a whole
        return not may_be_total(value) and not np.allclose(value.along(name).sum(-1), 1, atol=0.005)
    if name != "age":
        return value.kind is not Kind.TOTAL
    return not value.kind.is_of_whole_group


def _over(value: Labelled, name: str, node: Reduction) -> Labelled:
    own, rest = value.axis(name), value.without(name)
    assert own is not None
    (axis,) = without_total([own])
    if name in value.facts.totals and len(axis) > 1:
        axis = axis.take(i for i, label in enumerate(axis.labels) if label != "total")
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
    own_dates = own_ends(value) if name == "year" else None
    is_own: NDArray[np.bool_] = np.array(True)
    if own_dates and isinstance(axis, Bands):
        is_own = axis.firsts <= own_dates.last.onto(rest)[..., None]
    if node.word == "mean":
        by_width = isinstance(axis, Bands) and value.kind is not Kind.TOTAL
        widths = axis.lasts - axis.firsts + 1 if isinstance(axis, Bands) and by_width else 1
        weights = np.broadcast_to(widths * is_own, data.shape)
        values = (data * weights).sum(axis=-1, where=is_own) / weights.sum(axis=-1)
    else:
        start = {"sum": 0.0, "max": -np.inf, "min": np.inf}[node.word]
        values = getattr(data, node.word)(axis=-1, where=is_own, initial=start)

    def trace(cell: Cell) -> Origin:
        labels = [axis.label(i) for i in range(len(axis))]
        if own_dates:
            labels = [year for year in labels if not int(year) > own_dates.last.at(cell)]
        inputs = tuple(Input(value, {**cell, name: label}) for label in labels)
        slots = ", ".join(f"{{{i}}}" for i in range(len(labels)))
        return Origin("computed", f"{node.word}({slots})", inputs)

    def over_rest(fact: Labelled) -> Labelled:
        return fact.but(axes=fact.without(name), values=read_on(fact, fact.without(name)))

    result = value.but(axes=rest, values=values, trace=trace, facts=value.facts.mapped(over_rest))
    result = result.knowing(partial=value.facts.partial - {name})
    if (dates := value.facts.last_year) and name in dates.names and np.ptp(dates.values) > 0:
        result = result.knowing(earliest=int(np.nanmin(dates.values)))
    if name == "age":
        return result.knowing(copied=None, closing_age=None, unknown_age=None, cohort=None)
    if own_dates:
        return dated(result, Dates(own_dates.last, own_dates.last)).knowing(filled=None)
    if isinstance(axis, Bands) and name == "year":
        last = axis.labels[-1]
        period = last if len(axis) == 1 else Band(last.last, last.last)
        return dated(result, dates_for(period) if last.is_finite else None).knowing(filled=None)
    return result


def own_ends(value: Labelled) -> Dates | None:
    """Each group's last observed year, where they differ and the spec has chosen no years."""
    dates = dates_of(value)
    if dates is None or np.ptp(dates.last.values) == 0 or value.facts.has_chosen_years:
        return None
    return dates
