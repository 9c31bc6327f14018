"""Settles what the figure for a group of ages is, and what arithmetic makes of that."""

from dataclasses import replace
from typing import Literal

import numpy as np

from wltlang.arrays import PATH, Bands, Cell, Doubt, Labelled, Origin, joined
from wltlang.bands import OPEN, Band
from wltlang.diagnostics import error
from wltlang.engine.cutting import highest, joined_in, may_be_total, over_groups, passed_on
from wltlang.model.table import Table
from wltlang.units import Kind, Unit

Per = Literal["year", "interval"]
_KIND_PER = {"year": Kind.YEARLY, "interval": Kind.OVER_GROUP}
_LARGEST_FACTOR = 10  # a figure of unknown kind above this may be a count


def as_probability(value: Labelled, per: Per | None, of_deaths: bool, is_read: bool) -> Labelled:
    """A value that a decrement takes for its probability.

    `per` is the decrement's own word, which outweighs the evidence of a file that `is_read`.
    """
    own = value.bands("age")
    if own is None or not own.labels or (highest(value) > 1 and not value.kind.is_probability):
        return value
    is_settled = value.kind.is_probability
    if per and (is_read or not is_settled):
        lost = value.facts.copied
        if per == "interval" and lost and lost.doubt:
            message = f"the age groups of `{lost.name}` are cut before `per` can apply to them"
            fix = "give its probabilities a `decrement` of their own, with `per = interval`"
            raise error("E435", message, lost.span, fix)
        value, is_settled = trusted(value).knowing(kind=_KIND_PER[per]), True
    if not of_deaths or per == "year" or not _closes_with_one(value):
        return value
    if not is_settled and own.closed_groups and _is_human_over_groups(value, own):
        value = value.knowing(kind=Kind.OVER_GROUP)
    oldest = own.labels[-1]
    is_open_group = oldest.is_open and oldest not in own.runs  # a rule's `100+` is each such age
    return value.knowing(closing_age=oldest.first) if is_open_group else value


def as_measure(value: Labelled, table: Table, name: str) -> Labelled:
    """A table's column, knowing its kind and the axes on which rows are left out."""
    symbol, ages = table.offered().get(name), value.bands("age")
    kind = symbol.kind if symbol and symbol.kind is not Kind.UNKNOWN else value.facts.kind
    if kind is Kind.OVER_GROUP and not (ages and ages.closed_groups):
        kind = Kind.YEARLY
    has_gaps = (
        a for a in value.axes if isinstance(a, Bands) and (a.firsts[1:] > a.lasts[:-1] + 1).any()
    )
    partial = {axis.name for axis in has_gaps}
    if ages and getattr(table, "ages", None):
        partial.add("age")
    return value.knowing(kind=kind, partial=value.facts.partial | partial)


def trusted(value: Labelled) -> Labelled:
    """The value, now that it is known to hold at each age that its groups were copied to."""
    lost = value.facts.copied
    return value.knowing(copied=replace(lost, doubt=None)) if lost and lost.doubt else value


def _closes_with_one(value: Labelled) -> bool:
    last = value.values[..., -1]
    return bool((last == 1).any() and not (last < 1).any())


def _is_human_over_groups(value: Labelled, own: Bands) -> bool:
    """Yearly probabilities may end with 100% too, but read over whole groups they are too low.

    The bound is about three quarters of the rates of the longest-lived populations.
    """
    oldest = [group for group in own.closed_groups if group != own.labels[-1]][-1:]
    for group in oldest:
        force = -np.log1p(-value.values[..., own.index(group.first)]) / group.width
        return bool((force >= 0.02 * np.exp(0.11 * ((group.first + group.last) / 2 - 82))).any())
    return False


def closed(value: Labelled, age: int | None) -> Labelled:
    """Whatever scales a life table's probabilities, everyone still dies in its open group."""
    own = value.bands("age")
    if age is None or own is None or (index := own.index(age)) < 0 or own.firsts[index] != age:
        return value.knowing(closing_age=None) if value.facts.closing_age is not None else value
    ages = Bands("age", (*own.labels[:index], Band(age, OPEN)), own.runs & {*own.labels[:index]})
    values = np.array(value.values[..., : index + 1])
    values[..., -1] = np.where(np.isnan(values[..., -1]), np.nan, 1.0)

    def trace(cell: Cell) -> Origin:
        if int(cell["age"]) < age or not abs(value.at(cell) - 1) > 0:
            return passed_on(value, cell)
        return Origin("stated", "death is certain in the open group", span=value.span)

    result = value.but(axes=(*value.without("age"), ages), values=values, trace=trace)
    return result.knowing(closing_age=age)


def probabilities_in(operator: str, left: Labelled, right: Labelled) -> tuple[int, ...]:
    """Where `left operator right` is a probability: which of the two are probabilities too."""
    if operator == "+" or (operator == "-" and "age" in left.names):
        return 0, 1
    if operator == "/":
        is_ratio = "age" in right.names and highest(right) > _LARGEST_FACTOR
        return () if is_ratio else (0,)
    if operator != "*":
        return ()

    def signs(value: Labelled) -> tuple[bool, bool, bool]:
        is_one = value.kind.is_probability or value.unit is Unit.PROBABILITY
        return "age" in value.names, is_one, value.unit is Unit.UNKNOWN

    if signs(left) != signs(right):
        return (0,) if signs(left) > signs(right) else (1,)
    return (0,) if _typical(left) <= _typical(right) else (1,)  # a factor is nearer to 1


def _typical(value: Labelled) -> float:
    figures = value.values[:1] if PATH in value.names else value.values
    known = figures[~np.isnan(figures)]
    return float(np.median(known)) if known.size else np.inf


def kind_of(operator: str, left: Labelled, right: Labelled) -> Kind:
    """The kind of `left operator right`. A value with no ages is a plain factor or term."""
    a, b = (value.kind if "age" in value.names else None for value in (left, right))
    if operator == "^":
        if _is_each_width(left, right, -1) and highest(left) <= 1:
            return Kind.YEARLY
        return a if a is Kind.SURVIVAL or a is Kind.HOLDS else Kind.UNKNOWN
    if operator == "/":
        return _of_quotient(a, b, left, right)
    if operator == "-" and b and b.spans_group and not a and (left.values == 1).all():
        return Kind.SURVIVAL if b is Kind.OVER_GROUP else Kind.OVER_GROUP
    if operator == "*":
        if {a, b} == {Kind.AT_FIRST_AGE, Kind.OVER_GROUP}:
            return Kind.TOTAL  # survivors times q are deaths
        is_unsure = any("age" in one.names and may_be_total(one) for one in (left, right))
        kind = strongest(a, b)
        return Kind.UNKNOWN if kind is Kind.HOLDS and is_unsure else kind
    return strongest(a, b)


def strongest(*kinds: Kind | None) -> Kind:
    """The kind of values that stand together, of which the others are factors or fill gaps."""
    order = (Kind.TOTAL, Kind.AT_FIRST_AGE, Kind.OVER_GROUP, Kind.SURVIVAL, Kind.YEARLY, Kind.HOLDS)
    return next((kind for kind in order if kind in kinds), Kind.UNKNOWN)


def _of_quotient(a: Kind | None, b: Kind | None, left: Labelled, right: Labelled) -> Kind:
    if a is Kind.OVER_GROUP and _is_each_width(left, right, 1):
        return Kind.YEARLY
    if b is None or b is Kind.HOLDS or (b is Kind.UNKNOWN and not may_be_total(right)):
        return a or Kind.UNKNOWN
    if a is b and a is not Kind.UNKNOWN:
        return Kind.HOLDS
    if (a, b) == (Kind.TOTAL, Kind.AT_FIRST_AGE):  # d / l is q, but L / l is years
        return Kind.OVER_GROUP if highest(left) <= highest(right) else Kind.TOTAL
    return a if a and a.is_probability else Kind.UNKNOWN


def _is_each_width(value: Labelled, other: Labelled, power: int) -> bool:
    """Whether `other` is the width of most groups, to a power: `q / 5` is meant as yearly."""
    own = value.bands("age")
    if own is None or not own.closed_groups or set(other.names) - {"age"}:
        return False
    groups = Bands("age", own.closed_groups)
    return bool(np.isclose(other.onto((groups,)), groups.widths**power).mean() >= 0.5)


def matched(operator: str, left: Labelled, right: Labelled, is_count: bool) -> list[Labelled]:
    """The two sides of an operation, where neither cuts the other's groups without need."""
    sides = [left, right]
    for position, (value, other) in enumerate([(left, right), (right, left)]):
        own = value.bands("age")
        if own is None or not own.groups or other.kind.is_of_whole_group:
            continue
        if operator in "+-" and value.kind is Kind.OVER_GROUP and other.kind is Kind.YEARLY:
            sides[1 - position] = _chained_for(value, other)
        elif _is_mere_factor(operator, other, value, is_count):
            sides[1 - position] = joined_in(other, own.groups)
    return sides


def _chained_for(value: Labelled, yearly: Labelled) -> Labelled:
    (ages,) = joined(axis for axis in (*value.axes, *yearly.axes) if axis.name == "age")
    assert isinstance(ages, Bands)
    return over_groups(yearly, ages)


def _is_mere_factor(operator: str, other: Labelled, value: Labelled, is_count: bool) -> bool:
    """Whether `other` may be read once for a whole group of `value`, where it is one figure."""
    if not value.kind.is_of_whole_group and not (is_count and may_be_total(value)):
        return False
    if operator in "+-":
        return highest(other) == 0
    if value.kind is Kind.TOTAL or other.kind is Kind.HOLDS:
        return True
    return highest(other) <= (1 if value.kind is Kind.UNKNOWN else _LARGEST_FACTOR)


def is_unsettled(probability: Labelled) -> bool:
    """Whether nothing says if its figures for groups are yearly or over the whole group."""
    own, lost = probability.bands("age"), probability.facts.copied
    if lost and lost.doubt is Doubt.OVER_GROUP:
        return True
    return not probability.kind.is_probability and bool(own and own.closed_groups)
