"""`group_ages`, `split_ages` and `centre_ages`."""

import numpy as np

from wltlang.arrays import Bands, Cell, Input, Labelled, Origin, joined, pieces, shape_of
from wltlang.bands import OPEN, Band
from wltlang.diagnostics import error
from wltlang.engine.alignment import cellwise, passed_on, regrouped, spelled_out
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.methods.age_splitting import split
from wltlang.model.steps.age_groups import CentreAges, GroupAges, SplitAges
from wltlang.model.values import Step
from wltlang.units import Unit

_PER_PERSON = (Unit.SHARE, Unit.PROBABILITY, Unit.RATE)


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
        return regrouped(parts.but(unit=Unit.COUNT, name=value.name, span=value.span), target)

    method = _way_to_group(node, value, need)
    if method == "sum":
        return total(value).but(unit=value.unit)
    if method == "chain":
        # A cap keeps certain death a number, so that it sums.
        force = cellwise(
            lambda q: np.minimum(-np.log1p(-q), 800), [value], Unit.UNKNOWN, "-log(1 - {0})"
        )
        return cellwise(lambda z: -np.expm1(-z), [total(force)], value.unit, "1 - exp(-{0})")
    if node.weights:
        weights = engine.value(node.weights, need.but(unit=Unit.COUNT)).but(unit=Unit.COUNT)
    else:
        cut = joined([own, pieces([own, target])])[0]
        assert isinstance(cut, Bands)
        weights = Labelled((cut,), cut.widths, name="the number of ages")
    weighted = cellwise(
        np.multiply, (value.but(unit=Unit.UNKNOWN), weights), Unit.COUNT, "{0} * {1}"
    )
    # Only the ages that have a value weigh, where an open group of the weights runs on further.
    counted = cellwise(lambda w, v: w + 0 * v, (weights, weighted), Unit.COUNT, "{0}")
    gap = "the group's weights are all zero"
    return cellwise(np.divide, (total(weighted), total(counted)), value.unit, "{0} / {1}", gap)


def _way_to_group(node: GroupAges, value: Labelled, need: Need) -> str:
    if node.method or node.weights:
        return node.method or "mean"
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
    if value.unit in _PER_PERSON:
        message = f"`{value.name}` is {value.unit.with_article}, and only a count is split"
        fix = "it holds at each age of its group as it is; `interpolate(age)` smooths it"
        raise error("E431", message, fix=fix)
    closed = own.take(i for i, band in enumerate(own.labels) if band.is_finite)
    if not closed.groups:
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
    return value.but(axes=(*value.without("age"), ages), values=values, trace=trace)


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
