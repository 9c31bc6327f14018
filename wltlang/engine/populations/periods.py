"""How many years a count of migrants is the total of."""

from collections.abc import Iterator

import numpy as np

from wltlang.arrays import Labelled
from wltlang.diagnostics import Diagnostic, Span, warning
from wltlang.engine.cutting import may_be_total
from wltlang.engine.dates import stated_dates
from wltlang.engine.evaluator import Engine, Need
from wltlang.engine.series import pasts_for
from wltlang.model.node import Node
from wltlang.model.series import Future, Series
from wltlang.model.values import Arithmetic, Number, Select, Value
from wltlang.units import Kind, Unit


def years_counted(node: Value, value: Labelled, need: Need, engine: Engine) -> Labelled:
    """The years that each figure is a total of. A future goes on in the terms of its history."""
    years = value.bands("year")
    if years is None:
        return Labelled((), np.array(_longest_period(value)))
    widths = np.where(years.is_group, years.widths, 1.0)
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


def _longest_period(value: Labelled) -> float:
    if years := value.bands("year"):
        return float(np.where(years.is_group, years.widths, 1.0).max())
    dates = stated_dates(value)
    return float(2 * np.nanmax(dates.last.values - dates.middle.values) + 1) if dates else 1.0


def _period_total(node: Node, need: Need, engine: Engine) -> Labelled | None:
    """The totals of periods that a selection or a reduction takes the years from."""
    fields = dict(node)
    if node.word in ("mean", "max", "min") and "year" in fields["over"]:
        value = engine.value(fields["of"], Need())
    elif isinstance(node, Select) and (term := node.selector.term("year")) and term.single:
        value = engine.value(node, need)
    else:
        return None
    is_total = value.kind is Kind.TOTAL or may_be_total(value)
    return value if is_total and _longest_period(value) > 1 else None


def _sized_by(node: Node) -> list[Node]:
    """The parts that give a count its size. A pattern gives only its shape."""
    parts = [dict(node)["of"]] if node.word == "spread_by" else node.children
    return [part for part in parts if isinstance(part, Value) or not part.keyword]


def _parts(node: Node) -> Iterator[tuple[Node, Value | None]]:
    """Each part once, with what it is divided by."""
    waiting: list[tuple[Node, Value | None]] = [(node, None)]
    seen = set()
    while waiting:
        part, divisor = waiting.pop()
        if (mark := (id(part), id(divisor))) in seen or isinstance(part, Future):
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
