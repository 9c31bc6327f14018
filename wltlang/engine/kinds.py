"""What the figure for a group of ages is in a table's column, and after arithmetic."""

from wltlang.arrays import Bands, Labelled
from wltlang.arrays.facts import Cohort
from wltlang.engine.cutting import highest, joined_in, may_be_total
from wltlang.engine.probabilities import LARGEST_FACTOR, in_terms_of
from wltlang.model.table import Table
from wltlang.units import Kind, Unit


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
    cohort = Cohort() if "born" in value.names else value.facts.cohort
    if table.word == "workforce":
        value = value.knowing(is_summed=True)
    return value.knowing(kind=kind, partial=value.facts.partial | partial, cohort=cohort)


def kind_of(operator: str, left: Labelled, right: Labelled) -> Kind:
    """The kind of `left operator right`. A value with no ages is a plain factor or term."""
    a, b = (value.kind if "age" in value.names else None for value in (left, right))
    if a is None and b is None and _is_amount_of_each_year(left, right):
        return Kind.HOLDS
    if operator == "^":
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


def _is_amount_of_each_year(*sides: Labelled) -> bool:
    """An amount holds throughout its period, and still does after a plain factor or term."""
    in_periods = [side for side in sides if (years := side.bands("year")) and years.groups]
    are_amounts = all(side.unit is Unit.AMOUNT and side.kind is Kind.HOLDS for side in in_periods)
    return bool(in_periods) and are_amounts


def strongest(*kinds: Kind | None) -> Kind:
    """The kind of values that stand together, of which the others are factors or fill gaps."""
    order = (Kind.TOTAL, Kind.AT_FIRST_AGE, Kind.OVER_GROUP, Kind.SURVIVAL, Kind.YEARLY, Kind.HOLDS)
    return next((kind for kind in order if kind in kinds), Kind.UNKNOWN)


def _of_quotient(a: Kind | None, b: Kind | None, left: Labelled, right: Labelled) -> Kind:
    if b is None or b is Kind.HOLDS or (b is Kind.UNKNOWN and not may_be_total(right)):
        return a or Kind.UNKNOWN
    if a is b and a is not Kind.UNKNOWN:
        return Kind.AT_FIRST_AGE if a is Kind.AT_FIRST_AGE else Kind.HOLDS
    if (a, b) == (Kind.TOTAL, Kind.AT_FIRST_AGE):  # d / l is q, but L / l is years
        return Kind.OVER_GROUP if highest(left) <= highest(right) else Kind.TOTAL
    return a if a and a.is_probability else Kind.UNKNOWN


def matched(operator: str, left: Labelled, right: Labelled, is_count: bool) -> list[Labelled]:
    """The two sides of an operation, where neither cuts the other's groups without need."""
    if operator in "+-" and "age" in left.names and "age" in right.names:
        if right.kind is Kind.OVER_GROUP or not left.kind.is_probability:
            left = in_terms_of(right, left)
        else:
            right = in_terms_of(left, right)
    sides = [left, right]
    for position, (value, other) in enumerate([(left, right), (right, left)]):
        own = value.bands("age")
        if own is None or not own.groups or other.kind.is_of_whole_group:
            continue
        if _is_mere_factor(operator, other, value, is_count):
            sides[1 - position] = joined_in(other, own.groups)
    return sides


def _is_mere_factor(operator: str, other: Labelled, value: Labelled, is_count: bool) -> bool:
    """Whether `other` may be read once for a whole group of `value`, where it is one figure."""
    if not value.kind.is_of_whole_group and not (is_count and may_be_total(value)):
        return False
    if operator in "+-":
        return highest(other) == 0
    if value.kind is Kind.TOTAL or other.kind is Kind.HOLDS:
        return True
    return highest(other) <= (1 if value.kind is Kind.UNKNOWN else LARGEST_FACTOR)
