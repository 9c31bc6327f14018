"""`clip`, `fill` and `extend_years`."""

import numpy as np

from wltlang.arrays import Bands, Cell, Input, Labelled, Origin, joined, pieces, shape_of, whole
from wltlang.bands import OPEN, Band
from wltlang.diagnostics import error
from wltlang.engine.alignment import aligned, cellwise, governed, passed_on
from wltlang.engine.cutting import cut, highest
from wltlang.engine.dates import latest, stated_dates, with_filled
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.engine.probabilities import in_terms_of
from wltlang.model.steps.adjust import Clip, ExtendYears, Fill


@evaluates(Clip)
def _clip(node: Clip, engine: Engine, need: Need) -> Labelled:
    value = engine.value(node.of, need)
    low, high = (
        engine.value(bound, need.of_a_factor()) if bound else None for bound in (node.min, node.max)
    )
    if low and high and (cellwise(np.subtract, (high, low), value.unit, "").values < 0).any():
        raise error("E411", "the lower bound is above the upper", node.where.of("min"), "swap them")
    for bound, function, word in ((low, np.maximum, "max"), (high, np.minimum, "min")):
        if bound:
            formula = f"{word}({{0}}, {{1}})"
            inputs = (value, in_terms_of(value, bound))
            value = cellwise(function, inputs, value.unit, formula, "", value.kind, [0])
    return value.knowing(closing_age=None) if high and highest(high) < 1 else value


@evaluates(Fill)
def _fill(node: Fill, engine: Engine, need: Need) -> Labelled:
    value, rest = engine.value(node.of, need), engine.value(node.value, need)
    ages = value.bands("age")
    widened = (*value.without("age"), pieces([ages, whole("age")])) if ages else value.axes
    rest = in_terms_of(value.but(axes=widened, values=value.onto(widened)), rest)
    axes = governed(widened, rest.axes)
    shape_of(axes)
    own, value = aligned(value, axes), cut(value, axes)

    def trace(cell: Cell) -> Origin:
        return passed_on(rest if np.isnan(value.at(cell)) else value, cell)

    values = np.where(np.isnan(own), aligned(rest, axes), own)
    value = value.knowing(copied=value.facts.copied or rest.facts.copied)
    # A zero that a file leaves out was observed all the same.
    return with_filled(
        value.but(axes=axes, values=values, trace=trace), np.isnan(own) & (values != 0)
    )


@evaluates(ExtendYears)
def _extend_years(node: ExtendYears, engine: Engine, need: Need) -> Labelled:
    value = engine.value(node.of, need)
    years = value.bands("year")
    if not years or years.labels[-1].is_open:
        return value
    last, held = years.labels[-1].last, latest(value)
    dates = stated_dates(held)
    assert dates is not None
    ever_after = Band(last + 1, OPEN)
    axis = Bands("year", (*years.labels, ever_after), years.runs | {ever_after})

    def trace(cell: Cell) -> Origin:
        if not int(cell["year"]) > (end := dates.last.at(cell)):
            return passed_on(value, cell)
        return Origin("projected", f"{{0}}, held from {end:.0f}", (Input(held, cell),))

    axes = joined(value.without("year"), [axis])
    is_later = Labelled((axis,), axis.firsts.astype(np.float64)).onto(axes) > dates.last.onto(axes)
    values = np.where(is_later, held.onto(axes), value.onto(axes))
    extended = value.but(axes=axes, values=values, trace=trace)
    return with_filled(extended.knowing(last_year=None, mid_year=None), is_later)
