"""Interest as a rate for each year, however it is stated."""

import re

import numpy as np

from wltlang import limits
from wltlang.arrays import Axis, Cell, Input, Labelled, Labels, Origin, cell_at, describe_cell
from wltlang.diagnostics import Span, error, warning
from wltlang.engine.cutting import highest
from wltlang.engine.evaluator import Engine, Need
from wltlang.engine.in_unit import in_unit
from wltlang.engine.starts import DURATION
from wltlang.methods.present_value import forward_rates
from wltlang.model.data import Column
from wltlang.model.tables.present_value import PresentValue
from wltlang.units import Unit

TERM = "term"
_DOUBTFUL = 0.25  # a rate that is likelier to be a quarter of one per cent
_MATURITY = re.compile("matur|tenor|laufzeit|echeance|(^|_)terms?(_|$)")


def stated_interest(table: PresentValue, engine: Engine, need: Need) -> Labelled:
    return in_unit(table.interest, Unit.NUMBER, engine, need, table.where.of("interest"))


def yearly_interest(table: PresentValue, engine: Engine, need: Need) -> Labelled:
    rate, span = stated_interest(table, engine, need), table.where.of("interest")
    if engine.is_traced:
        _warn_of_percentages(rate, table, engine)
        _warn_of_a_curve_by_another_name(rate, span, engine)
    if TERM in rate.names:
        years = Labels(DURATION, tuple(map(str, range(limits.OLDEST_AGE + 1))))
        return by_year_of_term(rate, years, span)
    _refuse_total_loss(rate, span)
    return rate


def _warn_of_percentages(rate: Labelled, table: PresentValue, engine: Engine) -> None:
    """In a file in per cent, a year of low rates has no figure above 1."""
    most, least = (extreme.reduce(rate.values, None) for extreme in (np.fmax, np.fmin))
    found = most if most >= -least else least
    columns = (
        engine.value(node, Need()) for node in table.interest.walk() if isinstance(node, Column)
    )
    bare = (column for column in columns if column.unit is Unit.UNKNOWN)
    if most >= 1 or (abs(found) >= _DOUBTFUL and any(highest(one) >= _DOUBTFUL for one in bare)):
        message = f"this interest is as {'high' if found > 0 else 'low'} as {found:.0%} a year"
        fix = f"if {found:g}% is meant, divide it: `/ 100`"
        engine.warn(warning("W664", message, table.where.of("interest"), fix))


def _warn_of_a_curve_by_another_name(rate: Labelled, span: Span | None, engine: Engine) -> None:
    for axis in rate.axes if TERM not in rate.names else ():
        if isinstance(axis, Labels) and axis.has_numbers and _MATURITY.search(axis.name):
            message = f"each `{axis.name}` is valued apart, at its own rate for all time"
            fix = f'for a yield curve, write `term = "{axis.name}"` and `axes = term` in its block'
            engine.warn(warning("W667", message, span, fix))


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
