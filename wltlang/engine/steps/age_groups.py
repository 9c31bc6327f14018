"""`group_ages`, `split_ages`, `spread_unknown_ages` and `centre_ages`."""

import numpy as np

from wltlang.arrays import Bands, Cell, Input, Labelled, Origin, joined, pieces, shape_of
from wltlang.bands import OPEN, Band
from wltlang.diagnostics import error, warning
from wltlang.engine.alignment import cellwise, passed_on, regrouped, spelled_out
from wltlang.engine.cutting import copied, members, over_groups, per_year, refuse_copied_totals
from wltlang.engine.dates import dated_as, read_on
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.engine.gaps import stated_starts
from wltlang.engine.probabilities import is_unsettled
from wltlang.methods.age_splitting import split
from wltlang.model.data import Column
from wltlang.model.steps.age_groups import CentreAges, GroupAges, SplitAges, SpreadUnknownAges
from wltlang.model.values import Select, Step
from wltlang.units import Kind, Unit

_PER_PERSON = (Unit.SHARE, Unit.PROBABILITY, Unit.RATE)
_WIDE, _OLD = 10, 90  # over so many ages, up to such an age, survivors thin out severalfold


def along(node: Step, axis: str, engine: Engine, need: Need) -> tuple[Labelled, Bands]:
    """A step's input, and the ages or years of it that the step works along."""
    value = spelled_out(engine.value(node.of, need), axis)
    if not (own := value.bands(axis)):
        raise error("E407", f"`{value.name}` does not vary by {axis}", fix="remove this step")
    return value, own


@evaluates(GroupAges)
def _group_ages(node: GroupAges, engine: Engine, need: Need) -> Labelled:
    value, own = along(node, "age", engine, need)
    *groups, last = node.groups.groups()
    if last.width == 1 or last.is_open:
        last = Band(last.first, max(last.first, own.labels[-1].last))
    target = Bands("age", (*groups, Band(last.first, OPEN) if node.groups.is_open else last))

    def total(parts: Labelled) -> Labelled:
        as_count = parts.but(unit=Unit.COUNT, name=value.name, span=value.span)
        return regrouped(as_count, target).but(unit=parts.unit).knowing(copied=None)

    method = _way_to_group(node, value, need)
    if method == "own":
        return regrouped(value, target).knowing(copied=None)
    if method == "sum":
        refuse_copied_totals(value, "summed")
        is_probability = value.kind.is_probability or value.unit is Unit.PROBABILITY
        return total(value).knowing(kind=Kind.OVER_GROUP if is_probability else Kind.TOTAL)
    if method == "chain":
        if value.kind is Kind.YEARLY:
            value = over_groups(value, own)
        chained = regrouped(value.knowing(kind=Kind.OVER_GROUP), target)
        # Groups of unknown kind have been taken as nqx, and stay in doubt.
        return chained.knowing(copied=copied(value).facts.copied if is_unsettled(value) else None)
    is_yearly = value.kind.is_probability or (
        Unit.PROBABILITY in (value.unit, need.unit) and not is_unsettled(value)
    )
    value = per_year(value)
    if node.weights:
        weights = engine.value(node.weights, need.but(unit=Unit.COUNT)).but(unit=Unit.COUNT)
    else:
        cut = joined([own, pieces([own, target])])[0]
        assert isinstance(cut, Bands)
        weights = Labelled((cut,), cut.widths, name="the number of ages")
        if is_yearly or Unit.RATE in (value.unit, need.unit):
            _warn_of_a_wide_mean(value, target.labels[-1], node, engine)
    holding = value.but(unit=Unit.UNKNOWN).knowing(kind=Kind.HOLDS)
    weighted = cellwise(np.multiply, (holding, weights), Unit.COUNT, "{0} * {1}")
    # Only the ages that have a value weigh, where an open group of the weights runs on further.
    counted = cellwise(lambda w, v: w + 0 * v, (weights, weighted), Unit.COUNT, "{0}")
    gap = "the group's weights are all zero"
    kind = Kind.YEARLY if is_yearly else Kind.HOLDS
    mean = cellwise(
        np.divide, (total(weighted), total(counted)), value.unit, "{0} / {1}", gap, kind
    )
    return dated_as(mean, [holding])


def _warn_of_a_wide_mean(value: Labelled, group: Band, node: GroupAges, engine: Engine) -> None:
    own = value.bands("age")
    assert own is not None
    inside = members(own, group)
    if len(inside) > 1 and own.firsts[inside[-1]] - group.first >= _WIDE and group.last >= _OLD:
        message = f"each age of {group} weighs the same in this mean, though few reach the oldest"
        fix = "add `weights = …` with the people at each age, or group deaths and exposure apart"
        engine.warn(warning("W594", message, node.where.span, fix))


def _way_to_group(node: GroupAges, value: Labelled, need: Need) -> str:
    if node.method or node.weights:
        return node.method or "mean"
    if value.kind.is_of_whole_group and not value.unit.adds_up:
        return "own"
    if value.kind is Kind.YEARLY:
        return "chain"
    unit = value.unit
    if unit in (Unit.UNKNOWN, Unit.NUMBER):
        is_small = not (np.abs(value.values) > 1).any()
        if is_small and need.unit in _PER_PERSON:
            unit = need.unit
        elif not is_small and need.unit in (Unit.UNKNOWN, Unit.COUNT, Unit.EXPOSURE):
            unit = Unit.COUNT
        else:
            message = f"nothing says whether `{value.name}` is to be summed or averaged"
            raise error("E430", message, fix="add `method = sum` or `method = mean`")
    return "sum" if unit.adds_up else "chain" if unit is Unit.PROBABILITY else "mean"


@evaluates(SplitAges)
def _split_ages(node: SplitAges, engine: Engine, need: Need) -> Labelled:
    value, own = along(node, "age", engine, need)
    if value.unit in _PER_PERSON or value.kind.spans_group or value.kind is Kind.AT_FIRST_AGE:
        noun = value.unit.with_article if value.unit in _PER_PERSON else value.kind
        message = f"`{value.name}` is {noun}, and only a count is split"
        fix = "remove this step; `interpolate(age)` gives smooth figures for single ages"
        raise error("E431", message, fix=fix)
    closed = own.take(i for i, band in enumerate(own.labels) if band.is_finite)
    refuse_copied_totals(value, "split")
    if not closed.groups:
        refuse_group_starts(value, "`split_ages` finds no groups")
        return value
    ages = Bands("age", own.labels, frozenset(closed.labels)).spelled_out()
    ages = Bands("age", ages.labels, own.runs)
    shape_of((*value.without("age"), ages))
    counts = value.values[..., : len(closed)]
    singles = split(node.method, counts, closed.firsts, closed.lasts)

    def trace(cell: Cell) -> Origin:
        index = closed.index(cell["age"])
        if index < 0 or closed.labels[index].width == 1:
            return passed_on(value, cell)
        formula = f"its {node.method} part of {{0}}, the count for ages {closed.labels[index]}"
        return Origin("interpolated", formula, (Input(value, cell),))

    values = np.concatenate([singles, value.values[..., len(closed) :]], axis=-1)
    result = value.but(axes=(*value.without("age"), ages), values=values, trace=trace)
    return result.knowing(kind=Kind.TOTAL, copied=None)


def refuse_group_starts(value: Labelled, finding: str) -> None:
    if starts := stated_starts(value.bands("age")):
        message = f"{finding}: `{value.name}` has the single ages {starts.replace('+', '')}"
        fix = f"if each starts a group, add `ages = {starts}` to its `data` block"
        raise error("E433", message, value.span, fix)


@evaluates(SpreadUnknownAges)
def _spread_unknown_ages(node: SpreadUnknownAges, engine: Engine, need: Need) -> Labelled:
    column = node.of
    while isinstance(column, Select):
        column = column.of
    if not isinstance(column, Column):
        message = "only a file's column has figures of unknown age"
        raise error("E436", message, fix="put this step straight after the column, in brackets")
    value = engine.value(node.of, need)
    if (left_out := value.facts.unknown_age) is None:
        return value
    per_known = left_out.but(
        name="those of unknown age, for each of known age",
        trace=lambda cell: Origin("computed", "the file's figure of unknown age over its others"),
    )
    axes = value.without("age")
    per_known = per_known.but(axes=axes, values=read_on(left_out, axes))
    inputs, formula = (value, per_known), "{0} * (1 + {1})"
    spread = cellwise(lambda x, u: x * (1 + u), inputs, value.unit, formula, kind=Kind.TOTAL)
    return spread.knowing(unknown_age=None)


@evaluates(CentreAges)
def _centre_ages(node: CentreAges, engine: Engine, need: Need) -> Labelled:
    value, own = along(node, "age", engine, need)
    after = np.flatnonzero(own.firsts[1:] == own.lasts[:-1] + 1) + 1
    ages, before = own.take(after), (own.lasts - own.firsts + 1)[after - 1]
    # The birthday lies between two midpoints; an open group is taken to be as wide as the last.
    share = before / (before + np.where(ages.lasts == OPEN, before, ages.lasts - ages.firsts + 1))
    values = (1 - share) * value.values[..., after - 1] + share * value.values[..., after]

    def trace(cell: Cell) -> Origin:
        if (index := own.index(cell["age"])) < 0:
            return passed_on(value, cell)
        pair = (Input(value, {**cell, "age": own.labels[index].first - 1}), Input(value, cell))
        weight = share[position] if (position := ages.index(cell["age"])) >= 0 else 0.5
        return Origin("interpolated", f"{1 - weight:g} * {{0}} + {weight:g} * {{1}}", pair)

    return value.but(axes=(*value.without("age"), ages), values=values, trace=trace)
