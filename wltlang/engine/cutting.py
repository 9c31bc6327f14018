"""What becomes of a group's figure where another value, or a table, has finer ages."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from wltlang.arrays import (
    Axis,
    Bands,
    Cell,
    Copied,
    Doubt,
    Floats,
    Input,
    Labelled,
    Labels,
    Origin,
    cell_at,
)
from wltlang.arrays.axes import PATH
from wltlang.bands import OPEN, Band
from wltlang.diagnostics import WltError, error
from wltlang.numerals import is_within
from wltlang.units import Kind, Unit

_ABOVE_1 = "a probability above 1 cannot be shared among the ages of its group"
_SCALE_IT = "if it is per 100 or per 1,000, divide it by that before any other step"
_NOBODY_LEFT = 110  # from this age on, certain death within a year changes no figure that is shown


def members(own: Bands, band: Band) -> range:
    """The bands of an axis that overlap another band."""
    start = np.searchsorted(own.lasts, band.first, side="left")
    return range(int(start), int(np.searchsorted(own.firsts, band.last, side="right")))


def passed_on(value: Labelled, cell: Cell) -> Origin:
    """The origin of a cell that is another's, unchanged."""
    return Origin("computed", "{0}", (Input(value, cell),))


def highest(value: Labelled) -> float:
    figures = value.values[:1] if PATH in value.names else value.values
    return float(np.fmax.reduce(np.abs(figures), axis=None, initial=0.0))


def may_be_total(value: Labelled) -> bool:
    """Figures of unknown kind are no shares once one of them is above 1."""
    is_open = value.kind is Kind.UNKNOWN and value.unit in (Unit.UNKNOWN, Unit.NUMBER)
    return is_open and highest(value) > 1


def cut(value: Labelled, axes: Sequence[Axis]) -> Labelled:
    """The value, ready to be read at these labels with `onto`.

    A figure that holds at each age is copied, and a probability over a group has its root taken.
    A count that would be split is an error. Any other part that has no figure is a gap, which
    says why.
    """
    for target in axes:
        if isinstance(target, Labels):
            _refuse_to_copy(value, target)
        if (own := value.bands(target.name)) is None or not own.groups:
            continue
        assert isinstance(target, Bands)
        if not (is_part := _parts(own, target)).any():
            continue
        if value.unit.adds_up:
            _refuse_to_split(value, own, target, is_part)
        elif value.kind is Kind.TOTAL or (own.name == "age" and value.kind.is_of_whole_group):
            value = _in_parts(value, own, target, is_part)
        elif own.name == "age":
            value = copied(value)
    return value


def _refuse_to_copy(value: Labelled, target: Labels) -> None:
    """The people of `service 0-4` are not those of each year in it."""
    own = value.axis(target.name)
    if not isinstance(own, Labels) or not own.groups or own == target:
        return
    if value.kind is not Kind.TOTAL and not (value.unit is Unit.UNKNOWN and may_be_total(value)):
        return
    for part in (label for label in target.labels if label not in own.labels):
        group = own.labels[index] if (index := own.index(part)) >= 0 else ""
        is_whole = is_within(part, group) and group not in own.spare
        if is_whole and np.nan_to_num(value.along(own.name)[..., index]).any():
            message = f"`{value.name}` is for {own.name} {group} as a whole, not {part} alone"
            fix = f"give it for each {own.name}, or write the other values for `{group}` too"
            if value.kind is not Kind.TOTAL:
                fix += "; if it holds for each, state it in an `assumption` as an `amount`"
            raise error("E402", message, value.span, fix)


def aligned(value: Labelled, axes: Sequence[Axis]) -> Floats:
    """The numbers of `cut`, for a caller that keeps no trace of it: its gaps are errors here."""
    parts = cut(value, axes)
    values = parts.onto(axes)
    if parts.axes != value.axes and (lost := np.isnan(values) & ~np.isnan(value.onto(axes))).any():
        origin = parts.trace(cell_at(axes, lost))
        raise error("E402", origin.gap, value.span, origin.fix)
    return values


def copied(value: Labelled) -> Labelled:
    """The value, remembering its age groups, which are about to be lost from its axis."""
    own = value.bands("age")
    if value.facts.copied or own is None or not own.groups:
        return value
    doubt = None
    if may_be_total(value):
        doubt = Doubt.TOTAL
    elif value.kind is Kind.UNKNOWN and own.closed_groups:
        doubt = Doubt.OVER_GROUP
    groups = own.take(np.flatnonzero(own.is_group))
    return value.knowing(copied=Copied(groups, value.name, value.span, doubt, highest(value)))


def trusted(value: Labelled) -> Labelled:
    """The value, now that it is known to hold at each age that its groups were copied to."""
    lost = value.facts.copied
    return value.knowing(copied=replace(lost, doubt=None)) if lost and lost.doubt else value


def refuse_copied_totals(value: Labelled, use: str) -> None:
    """Where a value is summed or counted, a total that was copied to each age counts many times."""
    if (found := value.facts.copied) and found.doubt is Doubt.TOTAL:
        group = max(found.groups.labels, key=lambda band: (band.is_finite, band.width))
        message = f"`{found.name}` for ages {group} is copied to each of them, and then {use}"
        fix = (
            "if it is the group's total, add `|> split_ages(even)`; "
            "if it holds at each age, state it in an `assumption` as an `amount` or a `share`"
        )
        raise error("E434", message, found.span, fix)


def _parts(own: Bands, target: Bands) -> NDArray[np.bool_]:
    """Which bands of `target` are less than the whole of a group."""
    index = own.locate(target)
    is_whole = (own.firsts[index] == target.firsts) & (own.lasts[index] == target.lasts)
    return np.asarray((index >= 0) & own.is_group[index] & ~is_whole)


def _refuse_to_split(
    value: Labelled, own: Bands, target: Bands, is_part: NDArray[np.bool_]
) -> None:
    index, counts = own.locate(target), value.along(own.name)
    for position in np.flatnonzero(is_part):
        if np.nan_to_num(counts[..., index[position]]).any():
            raise _split_error(
                value, own.name, own.labels[index[position]], target.labels[position]
            )


def _split_error(value: Labelled, name: str, group: Band, part: Band) -> WltError:
    message, fix = _why_not(value, name, group, part)
    return error("E402", message, value.span, fix)


def _why_not(value: Labelled, name: str, group: Band, part: Band) -> tuple[str, str]:
    """Why a part of a group has no figure, and what to do."""
    if value.kind is Kind.AT_FIRST_AGE:
        message = f"`{value.name}` is for exact age {group.first}, and has no row for age {part}"
        return message, "use the ages at which its groups start, or a table with single ages"
    if value.kind.spans_group:
        message = f"`{value.name}` says that everyone of age {group} dies, but not how soon"
        fix = (
            f"end the population's `ages` at `{group}`, or add `|> extend_ages(kannisto, fit = …)`"
        )
        return message, fix
    message = f"`{value.name}` counts {name} {group} as a whole, not {part} alone"
    if name != "age":
        return message, "give a count for each year"
    if group.is_open:
        fix = f"an open group cannot be split: end the other ages at `{group}` too, or before it"
        return message, fix
    return message, "split the groups with `|> split_ages(even)`, or `linear` or `spline`"


def _in_parts(value: Labelled, own: Bands, target: Bands, is_part: NDArray[np.bool_]) -> Labelled:
    index, rest = own.locate(target), value.without(own.name)
    whole = value.onto((*rest, target))
    is_open, is_first = own.lasts[index] == OPEN, own.firsts[index] == target.firsts
    # An open group has no width to share out, so it stands at its first age.
    stands = is_first & is_open & (target.firsts == target.lasts)
    if value.kind.spans_group:
        certain = 1.0 if value.kind is Kind.OVER_GROUP else 0.0
        is_known = (whole != certain) | stands | (own.firsts[index] >= _NOBODY_LEFT)
        root = _over(value.kind, whole, target.widths / own.widths[index])
        part = np.where(is_open, np.where(is_known, whole, np.nan), root)
    elif value.kind is Kind.AT_FIRST_AGE:
        part = np.where(is_first, whole, np.nan)
    else:
        part = np.where(stands | (whole == 0), whole, np.nan)

    def trace(cell: Cell) -> Origin:
        position = target.index(cell[own.name])
        if position < 0 or not is_part[position] or np.isnan(value.at(cell)):
            return passed_on(value, cell)
        group, band = own.labels[index[position]], target.labels[position]
        if value.kind.spans_group and group.is_finite:
            power = f"^ ({band.width} / {group.width})"
            formula = (
                f"{{0}} {power}" if value.kind is Kind.SURVIVAL else f"1 - (1 - {{0}}) {power}"
            )
            inputs = (Input(value, cell),)
            return Origin("interpolated", formula, inputs, gap=_ABOVE_1, fix=_SCALE_IT)
        gap, fix = _why_not(value, own.name, group, band)
        return Origin("stated", "{0}", (Input(value, cell),), gap=gap, fix=fix)

    return value.but(axes=(*rest, target), values=np.where(is_part, part, whole), trace=trace)


def _over(kind: Kind, probability: Floats, times: Floats) -> Floats:
    """The probability over `times` as long an interval, at the same force."""
    if kind is Kind.SURVIVAL:
        return np.asarray(probability**times)
    return np.asarray(-np.expm1(np.log1p(-probability) * times))


def per_year(value: Labelled) -> Labelled:
    """A probability over each group as the yearly one that gives it, on the same groups."""
    own = value.bands("age")
    if own is None or not value.kind.spans_group:
        return value
    return _rescaled(value, own, np.where(own.is_group, 1 / own.widths, 1.0), Kind.YEARLY)


def over_groups(value: Labelled, groups: Bands) -> Labelled:
    """A yearly probability as the one over each of these groups."""
    axes = (*value.without("age"), groups)
    spread = value.but(axes=axes, values=value.onto(axes), trace=lambda c: passed_on(value, c))
    return _rescaled(spread, groups, np.where(groups.is_group, groups.widths, 1.0), Kind.OVER_GROUP)


def _rescaled(value: Labelled, ages: Bands, times: Floats, kind: Kind) -> Labelled:
    def trace(cell: Cell) -> Origin:
        if (index := ages.index(cell["age"])) < 0 or times[index] == 1:
            return passed_on(value, cell)
        base = "{0}" if value.kind is Kind.SURVIVAL else "1 - (1 - {0})"
        formula = f"{base} ^ {times[index]:.6g}"
        return Origin("interpolated", formula, (Input(value, cell),), gap=_ABOVE_1, fix=_SCALE_IT)

    values = np.where(times == 1, value.values, _over(value.kind, value.values, times))
    return value.but(values=values, trace=trace).knowing(kind=kind)


def joined_in(value: Labelled, groups: Sequence[Band]) -> Labelled:
    """The value with one band for each of these groups throughout which it is the same."""
    own = value.bands("age")
    if own is None or PATH in value.names:  # the axes may not depend on the draws
        return value
    same = [group for group in groups if is_same_throughout(value, group)]
    if not same:
        return value
    labels: list[Band] = []
    runs: set[Band] = set()
    for band in own.labels:
        outside = _outside(band, same)
        labels += outside
        runs.update(part for part in outside if band in own.runs and part.width > 1)
    ages = Bands("age", tuple(sorted([*labels, *same])), frozenset(runs))
    values = value.values[..., own.find(ages.firsts)]
    return value.but(axes=(*value.without("age"), ages), values=values)


def is_same_throughout(value: Labelled, group: Band) -> bool:
    """Whether the value has every age of a group, and one figure for them in each other cell."""
    own = value.bands("age")
    if own is None:
        return True
    inside = members(own, group)
    if not inside or own.firsts[inside[0]] > group.first or own.lasts[inside[-1]] < group.last:
        return False
    part = slice(inside.start, inside.stop)
    if (own.firsts[part][1:] != own.lasts[part][:-1] + 1).any():
        return False
    figures = value.values[..., part]
    first = np.broadcast_to(figures[..., :1], figures.shape)
    return bool(np.array_equal(figures, first, equal_nan=True))


def _outside(band: Band, groups: Sequence[Band]) -> list[Band]:
    """What is left of a band without some ascending groups."""
    left, start = [], band.first
    for group in groups:
        if group.overlap(band):
            left += [Band(start, group.first - 1)] * (start < group.first)
            start = group.last + 1
    return left + [Band(start, band.last)] * (start <= band.last)


def rejoined(value: Labelled) -> Labelled:
    """The value on the groups that it came in, if cutting them made no difference to any."""
    found, own = value.facts.copied, value.bands("age")
    if found is None or own is None or PATH in value.names or value.kind is Kind.TOTAL:
        return value
    groups = [group for group in found.groups.labels if members(own, group)]
    if not all(is_same_throughout(value, group) for group in groups):
        return value
    whole = joined_in(value, groups)
    is_still_doubted = found.doubt is Doubt.OVER_GROUP and value.kind.is_probability
    return whole if is_still_doubted else whole.knowing(copied=None)
