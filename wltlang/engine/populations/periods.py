"""How many years, and which groups, a count of migrants is the total of."""

from collections.abc import Callable, Iterator

import numpy as np

from wltlang.arrays import PATH, Bands, Labelled, Labels
from wltlang.bands import singles
from wltlang.diagnostics import Diagnostic, Span, warning
from wltlang.engine.cutting import may_be_total
from wltlang.engine.dates import dated, dates_for, period_lengths
from wltlang.engine.evaluator import Engine, Need
from wltlang.engine.series import pasts_for
from wltlang.engine.steps.patterns import axes_spread_over
from wltlang.model.data import Column
from wltlang.model.node import Node
from wltlang.model.series import Future, Series
from wltlang.model.steps.patterns import SpreadBy
from wltlang.model.values import Arithmetic, Cases, Number, Select, Value
from wltlang.units import Kind, Unit


def years_counted(node: Value, value: Labelled, need: Need, engine: Engine) -> Labelled:
    """The years that each figure is a total of. A future goes on in the terms of its history."""
    years = value.bands("year")
    if years is None:
        return period_lengths(value)
    widths = period_lengths(value).values
    for series in _counts_with_a_future(node):
        for past in pasts_for(series, engine, need)[:1]:
            is_later = (years.firsts > past.year) & ~years.is_group
            widths = np.where(is_later, np.maximum(widths, 2 * past.lead.values.max() + 1), widths)
    return Labelled((years,), widths)


def warnings_of_periods(
    node: Value, widths: Labelled, need: Need, span: Span | None, engine: Engine
) -> Iterator[Diagnostic]:
    """Where a period's total is read as a year's, or is divided by its years a second time."""
    longest = widths.values.max()
    for part, divisor in _parts(node):
        if longest > 1 and isinstance(divisor, Number) and divisor.value == longest:
            message = f"these migrants are read as the total of {longest:g} years"
            message += f", although they are divided by {longest:g}"
            fix = "give the period's total, which is shared among its years"
            yield warning("W775", message, span, fix)
            return
        if longest == 1 and divisor is None and (total := _period_total(part, need, engine)):
            years = _longest_period(total)
            message = f"`{total.name}` is the total of {years:g} years"
            message += ", but what is made of it is read as the migrants of one year"
            yield warning("W775", message, span, f"divide it by {years:g}")
            return
        if longest == 1 and divisor is None and (years := _periods_of_amount(node, part, engine)):
            message = f"`{part.where.name}` is an amount, so its figure for {years:g} years"
            message += " is read as the migrants of each of them"
            fix = "give the total of each period as the `count` of a `net_migration` decrement"
            yield warning("W775", message, span, fix)
            return
    assert need.years is not None
    if (widths.onto([Bands("year", singles(*need.years))]) == 1).any():
        yield from _of_lost_periods(node, longest > 1, span, engine)


def _of_lost_periods(
    node: Value, has_periods: bool, span: Span | None, engine: Engine
) -> Iterator[Diagnostic]:
    """Where a step or a formula by year has put a file's period totals on single years."""

    def is_apart(part: Node) -> bool:
        if isinstance(part, Cases):  # its periods may be whole, beside the single years of a rule
            return has_periods
        return isinstance(part, Series) and part.unit is not Unit.COUNT

    for part, divisor in _parts(node, is_apart):
        if not isinstance(part, Column) or divisor is not None:
            continue
        total = engine.value(part)
        years = float(period_lengths(total).values.min())
        if years > 1 and _is_total(total) and not _is_scaled_by(years, node):
            message = f"`{total.name}` has totals of {years:g} years"
            message += ", but what is made of them is read as the migrants of one year"
            fix = "keep the periods whole, and continue them with a `future`"
            yield warning(
                "W775", message, span, f"{fix}; or divide the yearly figures by {years:g}"
            )
            return


def warnings_of_rates(node: Series, need: Need, engine: Engine) -> Iterator[Diagnostic]:
    """Where a period's migrants are divided by the people, and not by the years as well."""
    for part, divisor in _parts(node):
        if divisor is None or not isinstance(part, Column | Select | Series):
            continue
        total = _period_total(part, need, engine) or engine.value(part, need)
        years = _longest_period(total)
        if years == 1 or not _is_total(total) or _is_scaled_by(years, node):
            continue
        people = engine.value(divisor, need)
        if _is_total(people) and _longest_period(people) == 1:  # so they are no person-years
            message = f"`{total.name}` is the total of {years:g} years"
            message += ", but the rate that is made of it is read as that of one year"
            yield warning("W775", message, node.where.of(node.given), f"divide it by {years:g}")
            return


def warnings_of_shared_totals(
    node: Value, need: Need, span: Span | None, engine: Engine
) -> Iterator[Diagnostic]:
    """Where `over` leaves out an axis of the pattern, each of its labels gets the whole total."""
    for step in _unweighted(node):
        if not isinstance(step, SpreadBy) or step.over is None:
            continue
        total, pattern = (engine.value(part, need) for part in (step.of, step.pattern))
        known = (PATH, *total.names, *axes_spread_over(step, total, pattern))
        for axis in pattern.without(*known) if total.values.any() else ():
            if isinstance(axis, Labels) and len(axis) > 1:
                message = f"`{total.name}` does not vary by {axis.name}, so each gets all of it"
                fix = f"add `{axis.name}` to `over`, or give the total by {axis.name}"
                yield warning("W779", message, step.where.of("over") or span, fix)


def _unweighted(node: Node) -> Iterator[Node]:
    """The parts of a count that nothing but a number multiplies, and that keep all their labels."""
    waiting, seen = [node], set()
    while waiting:
        if id(part := waiting.pop()) in seen or isinstance(part, Future):
            continue
        seen.add(id(part))
        yield part
        if _only_scales(part):
            waiting += _sized_by(part)


def _only_scales(node: Node) -> bool:
    if isinstance(node, Arithmetic) and node.operator in "*/":
        return isinstance(node.left, Number) or isinstance(node.right, Number)
    if isinstance(node, Select):
        return all(term.axis == "year" for term in node.selector.terms)
    return node.word not in ("sum", "mean") and not isinstance(node, Cases)


def _periods_of_amount(count: Value, part: Node, engine: Engine) -> float:
    """The years in a period of a file's figures, where a count takes them as an `amount`."""
    if not isinstance(part, Series) or part.unit is not Unit.AMOUNT:
        return 0
    is_read = any(isinstance(inner, Column) and not by for inner, by in _parts(part))
    if not is_read or not any(inner is part for inner in _unweighted(count)):
        return 0
    years = _longest_period(engine.value(part.history, Need()))
    return years if years > 1 else 0


def _is_scaled_by(years: float, node: Node) -> bool:
    """Whether those years are written in it, as in `/ 5`, `* 0.2` or `/ (5 * people)`."""
    sides = (side for pair in _parts(node) for side in pair if side is not None)
    numbers = (part for side in sides for part, _ in _parts(side) if isinstance(part, Number))
    return any(number.value in (years, 1 / years) for number in numbers)


def _is_total(value: Labelled) -> bool:
    return value.kind is Kind.TOTAL or may_be_total(value)


def _longest_period(value: Labelled) -> float:
    return float(period_lengths(value).values.max())


def _period_total(node: Node, need: Need, engine: Engine) -> Labelled | None:
    """The totals of periods that a selection or a reduction takes the years from."""
    fields = dict(node)
    if node.word in ("mean", "max", "min") and "year" in fields["over"]:
        value = engine.value(fields["of"], Need())
    elif isinstance(node, Select) and (term := node.selector.term("year")) and term.single:
        # A year inside a period has the whole period's figure.
        (band,), value = term.bands, engine.value(node, need)
        whole = engine.value(node.of, Need(band))
        if (years := whole.bands("year")) and (row := years.index(band.first)) >= 0:
            value = dated(value, dates_for(years.labels[row])) if years.is_group[row] else value
    else:
        return None
    return value if _is_total(value) and _longest_period(value) > 1 else None


def _sized_by(node: Node) -> list[Node]:
    """The parts that give a count its size. A pattern gives only its shape."""
    parts = [dict(node)["of"]] if node.word == "spread_by" else node.children
    return [part for part in parts if isinstance(part, Value) or not part.keyword]


def _parts(
    node: Node, is_left_out: Callable[[Node], bool] = lambda _: False
) -> Iterator[tuple[Node, Value | None]]:
    """Each part once, with what it is divided by."""
    waiting: list[tuple[Node, Value | None]] = [(node, None)]
    seen = set()
    while waiting:
        part, divisor = waiting.pop()
        if (
            (mark := (id(part), id(divisor))) in seen
            or isinstance(part, Future)
            or is_left_out(part)
        ):
            continue
        seen.add(mark)
        yield part, divisor
        if isinstance(part, Arithmetic) and part.operator == "/":
            waiting.append((part.left, part.right))
        else:
            waiting += [(inner, divisor) for inner in _sized_by(part)]


def _counts_with_a_future(node: Node) -> list[Series]:
    if isinstance(node, Series) and node.future:
        return [node] if node.unit is Unit.COUNT else []
    return [series for part in _sized_by(node) for series in _counts_with_a_future(part)]
