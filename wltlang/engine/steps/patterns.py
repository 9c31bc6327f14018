"""`spread_by` and `fertility_rates`"""

from collections.abc import Sequence

import numpy as np

from wltlang.arrays import OTHERWISE, PATH, Bands, Cell, Floats, Input, Labelled, Origin
from wltlang.diagnostics import error, suggestion
from wltlang.engine.alignment import cellwise, passed_on, spelled_out, without_total
from wltlang.engine.cutting import cut
from wltlang.engine.dates import dated, in_each_year, stated_dates
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.engine.selection import selected
from wltlang.model.ranges import Term
from wltlang.model.steps.patterns import FertilityRates, SpreadBy
from wltlang.units import Kind, Unit


@evaluates(SpreadBy)
def _spread_by(node: SpreadBy, engine: Engine, need: Need) -> Labelled:
    total = engine.value(node.of, need)
    pattern = engine.value(node.pattern, Need(need.years))
    over = axes_spread_over(node, total, pattern)
    shares = _shares(spelled_out(pattern, "age"), over, np.ones(1))
    # The periods of a pattern, or of an amount, must not make the result a total of their years.
    shares = shares if "year" in over else in_each_year(shares)
    total = in_each_year(total) if total.kind is Kind.HOLDS else total
    return _scaled(total, shares, total.unit, Kind.TOTAL)


def axes_spread_over(node: SpreadBy, total: Labelled, pattern: Labelled) -> tuple[str, ...]:
    others = (PATH, "year", "born", *total.names)
    over = node.over or tuple(name for name in pattern.names if name not in others)
    for name in over:
        if name not in pattern.names:
            message = f"`{pattern.name}` does not vary by {name}"
            raise error("E407", message, node.where.of("over"), suggestion(name, pattern.names))
        if name in total.names:
            message = f"`{total.name}` varies by {name} already"
            raise error("E769", message, node.where.of("over"), f"take `{name}` out of `over`")
    if not over:
        message = f"`{pattern.name}` has no axis that `{total.name}` lacks"
        raise error("E769", message, node.where.of("pattern"), "give a pattern by age and sex")
    return over


@evaluates(FertilityRates)
def _fertility_rates(node: FertilityRates, engine: Engine, need: Need) -> Labelled:
    tfr, pattern = (engine.value(part, Need(need.years)) for part in (node.of, node.pattern))
    if "sex" in pattern.names:
        women = Term(axis="sex", names=("female",), single=True, where=node.pattern.where)
        pattern = selected(pattern, women).but(name=pattern.name)
    pattern = spelled_out(pattern, "age")
    ages = pattern.bands("age")
    if ages is None or "age" in tfr.names:
        message = "the pattern must vary by age, and the total fertility rate must not"
        raise error("E769", message, fix="write `fertility_rates(tfr, pattern)`")
    if ages.labels[-1].is_open and np.nan_to_num(pattern.values[..., -1]).any():
        message = f"`{pattern.name}` has births at ages {ages.labels[-1]}, which have no end"
        fix = f"end the group, as in `[age {ages.label(0)}..{ages.label(len(ages) - 1) + 4}]`"
        raise error("E769", message, node.where.of("pattern"), fix)
    if pattern.unit is Unit.RATE:
        rates = _shares(pattern, ("age",), ages.widths)
    else:
        rates = _shares(pattern, ("age",), np.ones(1), per=ages)
    return _scaled(tfr, rates, Unit.RATE, Kind.HOLDS)


def _shares(
    pattern: Labelled, over: Sequence[str], weights: Floats, per: Bands | None = None
) -> Labelled:
    """Each figure over the weighted sum of them all, and perhaps for one year of its age group."""
    axes = tuple(without_total([a])[0] if a.name in over else a for a in pattern.axes)
    for axis in (axis for axis in axes if axis.name in over and OTHERWISE in axis.labels):
        message = f"`{pattern.name}` does not list every {axis.name}, so it has no sum"
        raise error("E769", message, pattern.span, f"give a rule for each {axis.name}")
    values = cut(pattern, axes).onto(axes)
    summed = tuple(position for position, axis in enumerate(axes) if axis.name in over)
    sums = (values * weights).sum(axis=summed, keepdims=True)
    rest = tuple(axis for axis in axes if axis.name not in over)

    def trace_of_sum(cell: Cell) -> Origin:
        part = values[tuple(slice(None) if a.name in over else a.index(cell[a.name]) for a in axes)]
        if len(gaps := np.argwhere(np.isnan(part))):
            spread = (axis for axis in axes if axis.name in over)
            labels = {
                axis.name: axis.label(int(i)) for axis, i in zip(spread, gaps[0], strict=True)
            }
            return passed_on(pattern, {**cell, **labels})
        return Origin("computed", f"its sum over {' and '.join(over)}", span=pattern.span)

    total = Labelled(rest, sums.squeeze(summed), trace=trace_of_sum, name=f"all of {pattern.name}")

    def trace(cell: Cell) -> Origin:
        width = per.widths[per.index(cell["age"])] if per else 1
        formula = "{0} / {1}" + f" / {width:g} years" * bool(width > 1)
        inputs = (Input(pattern, cell), Input(total, cell))
        return Origin("computed", formula, inputs, gap="its pattern sums to zero", fix=_SOME)

    shares = np.where(sums != 0, values / sums, np.nan) / (per.widths if per else 1)
    name, facts = f"the shares of {pattern.name}", pattern.facts
    found = Labelled(axes, shares, Unit.NUMBER, None, trace, name, pattern.span)
    return found.knowing(filled=facts.filled)


_SOME = "give the pattern some weight there"


def _scaled(total: Labelled, shares: Labelled, unit: Unit, kind: Kind) -> Labelled:
    """It has the date of the total, whichever year the pattern is from."""
    result = cellwise(np.multiply, (total, shares), unit, "{0} * {1}", kind=kind)
    return result if "year" in result.names else dated(result, stated_dates(total))
