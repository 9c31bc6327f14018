"""`fill_terms` and `forward_rates`."""

import math

import numpy as np

from wltlang import limits
from wltlang.arrays import Bands, Cell, Input, Labelled, Labels, Origin
from wltlang.bands import singles
from wltlang.diagnostics import error
from wltlang.engine.alignment import passed_on
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.engine.values.interest import TERM, by_year_of_term
from wltlang.methods.interpolation import interpolate
from wltlang.model.steps.spot_rates import FillTerms, ForwardRates
from wltlang.model.values import Step
from wltlang.numerals import number_of

_LONGEST = 2 * limits.OLDEST_AGE  # a whole life, from a valuation that is a whole life away


def _curve(node: Step, engine: Engine, need: Need) -> Labelled:
    curve = engine.value(node.of, need)
    if TERM not in curve.names:
        fix = "give spot rates by `term`, in `cases` or with `axes = term` in a `data` block"
        raise error("E407", f"`{curve.name}` does not vary by term", node.where.span, fix)
    return curve


@evaluates(FillTerms)
def _fill_terms(node: FillTerms, engine: Engine, need: Need) -> Labelled:
    curve = _curve(node, engine, need)
    known: dict[float, str] = {}
    for label in map(str, curve.axes[curve.names.index(TERM)].labels):
        if (years := number_of(label)) is None or not 0 <= years <= _LONGEST:
            message = f"the term `{label}` is not one number of years, up to {_LONGEST}"
            raise error("E668", message, node.where.span, "give terms such as `0.5`, `1` and `30`")
        known[years] = label
    points, rest = np.array(sorted(known)), curve.without(TERM)
    given = Labels(TERM, tuple(known[years] for years in points))
    rates = curve.onto((*rest, given))
    whole = np.arange(1.0, math.ceil(points[-1]) + 2)
    terms = Labels(TERM, (*(f"{years:g}" for years in whole[:-1]), f"{whole[-1]:g}+"))
    at = np.clip(whole, points[0], points[-1])
    values = interpolate(rates, points, points, at, False) if len(points) > 1 else rates

    def trace(cell: Cell) -> Origin:
        years = at[terms.index(cell[TERM])]
        given_here = [x for x in points if not np.isnan(curve.at({**cell, TERM: known[x]}))]
        low = max((x for x in given_here if x <= years), default=points[0])
        high = min((x for x in given_here if x >= years), default=points[-1])
        if low == high:
            return passed_on(curve, {**cell, TERM: known[low]})
        pair = tuple(Input(curve, {**cell, TERM: known[x]}) for x in (low, high))
        formula = f"{{0}} + {years - low:g} / {high - low:g} * ({{1}} - {{0}})"
        return Origin("interpolated", formula, pair)

    return curve.but(axes=(*rest, terms), values=values, trace=trace)


@evaluates(ForwardRates)
def _forward_rates(node: ForwardRates, engine: Engine, need: Need) -> Labelled:
    years = Bands("year", singles(node.since, min(node.since + _LONGEST, limits.LAST_YEAR)))
    rates = by_year_of_term(_curve(node, engine, need), years, node.where.span)
    return rates.but(as_of=None).knowing(filled=None, last_year=None, mid_year=None)
