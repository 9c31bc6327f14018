"""Interest as a rate for each year, however it is stated."""

import numpy as np

from wltlang import limits
from wltlang.arrays import Axis, Cell, Input, Labelled, Labels, Origin, cell_at, describe_cell
from wltlang.diagnostics import Span, error, warning
from wltlang.engine.evaluator import Engine, Need
from wltlang.engine.in_unit import in_unit
from wltlang.engine.starts import DURATION
from wltlang.methods.present_value import forward_rates
from wltlang.model.tables.present_value import PresentValue
from wltlang.units import Unit

TERM = "term"


def stated_interest(table: PresentValue, engine: Engine, need: Need) -> Labelled:
    return in_unit(table.interest, Unit.NUMBER, engine, need, table.where.of("interest"))


def yearly_interest(table: PresentValue, engine: Engine, need: Need) -> Labelled:
    rate, span = stated_interest(table, engine, need), table.where.of("interest")
    if engine.is_traced and (most := np.fmax.reduce(rate.values, None)) >= 1:
        message = f"this interest is as high as {most:.0%} a year"
        engine.warn(warning("W664", message, span, f"if {most:g}% is meant, divide it: `/ 100`"))
    if TERM in rate.names:
        years = Labels(DURATION, tuple(map(str, range(limits.OLDEST_AGE + 1))))
        return by_year_of_term(rate, years, span)
    _refuse_total_loss(rate, span)
    return rate


def by_year_of_term(spot: Labelled, years: Axis, span: Span | None) -> Labelled:
    """The forward rates of a curve. The first of `years` gets that for a term of 1."""
    _refuse_total_loss(spot, span)
    for name in sorted({"age", "year", "born", DURATION}.intersection(spot.names)):
        message = f"a curve of spot rates is for one date, and this varies by {name} too"
        raise error("E664", message, span, f"select one {name}")
    terms = Labels(TERM, tuple(str(year + 1) for year in range(len(years))))
    rest = spot.without(TERM)

    def trace(cell: Cell) -> Origin:
        end = years.index(cell[years.name]) + 1
        now, before = (Input(spot, {**cell, TERM: str(term)}) for term in (end, end - 1))
        if end == 0:
            return Origin("computed")
        for term in (end, max(end - 1, 1)):
            if spot.axes[spot.names.index(TERM)].index(term) < 0:
                fix = "give every term to the last payment, or add `|> fill_terms`"
                return Origin("stated", gap=f"the curve has no term {term}", fix=fix)
        if end == 1:
            return Origin("computed", "{0}", (now,))
        formula = f"(1 + {{0}}) ^ {end} / (1 + {{1}}) ^ {end - 1} - 1"
        return Origin("computed", formula, (now, before))

    values = forward_rates(spot.onto((*rest, terms)))
    return spot.but(axes=(*rest, years), values=values, trace=trace)


def _refuse_total_loss(rate: Labelled, span: Span | None) -> None:
    if (is_lost := rate.values <= -1).any():
        cell = describe_cell(cell_at(rate.axes, is_lost))
        message = f"interest must be above -100%, but is {rate.values[is_lost][0]:.6g}"
        fix = "write a rate with `%`, as in `-1%`"
        raise error("E664", message + f" for {cell}" * bool(cell), span, fix)
