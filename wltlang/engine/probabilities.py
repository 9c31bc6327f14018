"""Whether the probability for an age group is for each year of it, or over the whole group."""

from typing import Literal

import numpy as np

from wltlang.arrays import PATH, Bands, Cell, Doubt, Input, Labelled, Origin, joined
from wltlang.bands import OPEN, Band
from wltlang.diagnostics import error
from wltlang.engine.cutting import copied, highest, over_groups, passed_on, per_year, trusted
from wltlang.units import Kind, Unit

Per = Literal["year", "interval"]
_KIND_PER = {"year": Kind.YEARLY, "interval": Kind.OVER_GROUP}
_SCALES = (1, 100, 1000, 100_000)  # that agencies print probabilities in
LARGEST_FACTOR = 10  # a figure of unknown kind above this may be a count


def as_probability(value: Labelled, per: Per | None, of_deaths: bool) -> Labelled:
    """A value that a decrement takes for its probability. `per` outweighs any evidence."""
    own, lost = value.bands("age"), value.facts.copied
    if own is None or not own.labels:
        return _row_as_yearly(value)
    if per and (highest(value) <= 1 or value.kind.is_probability):
        if per == "interval" and lost and lost.doubt and lost.groups != own:
            message = f"the age groups of `{lost.name}` are cut before `per` can apply to them"
            fix = "give its probabilities a `decrement` of their own, with `per = interval`"
            raise error("E435", message, lost.span, fix)
        value = trusted(value).knowing(kind=_KIND_PER[per])
    if not of_deaths or per == "year" or not (scale := _closing_figure(value)):
        return value
    is_open_question = not value.kind.is_probability and not (lost and lost.doubt)
    if is_open_question and _is_human_over_groups(value.but(values=value.values / scale), own):
        value = value.knowing(kind=Kind.OVER_GROUP)
    oldest = own.labels[-1]
    is_open_group = oldest.is_open and oldest not in own.runs  # a rule's `100+` is each such age
    return value.knowing(closing_age=oldest.first) if is_open_group else value


def _row_as_yearly(value: Labelled) -> Labelled:
    """One group's nqx, chosen to stand for other ages, is the same risk in each year."""
    if value.kind is not Kind.OVER_GROUP or not (row := value.facts.copied):
        return value
    width = row.groups.widths[0]

    def trace(cell: Cell) -> Origin:
        return Origin("computed", f"1 - (1 - {{0}}) ^ (1 / {width:g})", (Input(value, cell),))

    yearly = value.but(values=1 - (1 - value.values) ** (1 / width), trace=trace)
    return yearly.knowing(kind=Kind.YEARLY, copied=None)


def _closing_figure(value: Labelled) -> int | None:
    """1, or 1,000 in a table per 1,000, where that is the figure of the oldest ages."""
    last = value.values[..., -1]
    known = last[~np.isnan(last)]
    scale = next((scale for scale in _SCALES if known.size and (known == scale).all()), None)
    return scale if scale and highest(value) <= scale else None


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
        is_ratio = "age" in right.names and highest(right) > LARGEST_FACTOR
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


def in_terms_of(value: Labelled, other: Labelled) -> Labelled:
    """`other`, to be set beside `value`: yearly if that is yearly, and over its groups if not."""
    own = value.bands("age")
    if own is None or not value.kind.is_probability or value.kind is other.kind:
        return other
    if value.kind is Kind.YEARLY and other.kind is Kind.OVER_GROUP:
        return per_year(other) if "age" in other.names else _row_as_yearly(other)
    if value.kind is Kind.OVER_GROUP and other.kind is Kind.YEARLY:
        (ages,) = joined(axis for axis in (own, *other.axes) if axis.name == "age")
        assert isinstance(ages, Bands)
        return over_groups(other, ages)
    return copied(other) if other.kind is Kind.UNKNOWN and other.values.any() else other


def made_yearly(operator: str, left: Labelled, right: Labelled) -> Kind | None:
    """The kind of an operation that looks like a conversion of nqx to a yearly probability.

    `q / 5` and `p ^ (1 / 5)` are such. `q * 20%` may be one, or a fifth of the deaths.
    """
    value, other = (right, left) if operator == "*" and right.kind.spans_group else (left, right)
    own = value.bands("age")
    is_candidate = value.kind.spans_group or (operator == "^" and value.kind is Kind.UNKNOWN)
    if operator in "+-" or not is_candidate or own is None or not own.closed_groups:
        return None
    if other.kind.is_of_whole_group or PATH in other.names:
        return None
    groups = Bands("age", own.closed_groups)
    factor = other.onto((*other.without("age"), groups)) ** (-1 if operator == "/" else 1)
    most = highest(value)
    scale = 1 if most < 2 else next((one for one in _SCALES if most <= one), 1)
    if operator == "^" and scale > 1:
        return None
    of_a_year = factor * scale * groups.widths  # 1 where the factor is one year's part
    if operator != "*" and np.isclose(of_a_year, 1).mean() >= 0.5:
        return Kind.YEARLY
    return Kind.UNKNOWN if (np.abs(of_a_year - 1) < 0.3).mean() >= 0.5 else None


def is_unsettled(probability: Labelled) -> bool:
    """Whether nothing says if its figures for groups are yearly or over the whole group."""
    own, lost = probability.bands("age"), probability.facts.copied
    if lost and lost.doubt is Doubt.OVER_GROUP:
        return True
    has_groups = (own and own.closed_groups) or (lost and lost.doubt and lost.groups.closed_groups)
    return not probability.kind.is_probability and bool(has_groups)
