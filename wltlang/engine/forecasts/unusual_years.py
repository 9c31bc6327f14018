"""Weights for years, the year to jump off from, and the warning of a year far off its trend."""

import numpy as np

from wltlang.arrays import Bands, Floats, Labelled, cell_at, describe_cell, shape_of
from wltlang.bands import Band
from wltlang.diagnostics import Diagnostic, error, warning
from wltlang.engine.alignment import supplied, without_total
from wltlang.engine.dates import dates_of
from wltlang.engine.evaluator import Engine, Need
from wltlang.engine.forecasts.experience import Experience
from wltlang.engine.series import Past, in_unit
from wltlang.methods import separation
from wltlang.methods.off_trend import FEWEST_YEARS, MOST_YEARS, excess_in_last_year
from wltlang.model.futures.fitted import Fitted
from wltlang.model.series import Decrement
from wltlang.units import Unit


def weights_of(node: Fitted, years: Bands, engine: Engine) -> Floats:
    if node.weights is None:
        return np.ones(len(years))
    span, given = node.where.of("weights"), _given_weights(node, years, engine)
    if others := given.without("year"):
        message = f"these weights vary by {others[0].name}, and a fit weighs whole years"
        raise error("E613", message, span, "give one weight for each year")
    weights = np.broadcast_to(supplied(given, (years,), span), len(years))
    if not weights.any():
        fix = "give the ordinary years 100%, as in `otherwise: 100%`"
        raise error("E613", "every year of the history has a weight of 0%", span, fix)
    return np.asarray(weights / weights.max())


def relative_weights(node: Fitted, years: Bands, fitted: Bands, engine: Engine) -> Floats:
    """For years that may lie outside those fitted. One that has no weight counts in full."""
    if node.weights is None:
        return np.ones(len(years))
    own, theirs = (_given_weights(node, one, engine).onto((one,)) for one in (years, fitted))
    return np.broadcast_to(np.fmin(own / theirs.max(), 1.0), len(years))


def years_set_aside(node: Fitted, years: list[int], engine: Engine) -> list[int]:
    """Those of some sorted years that a method calls unusual, by its weights or its jump-off."""
    axis, weights = Bands("year", tuple(Band(year, year) for year in years)), np.ones(len(years))
    if node.weights is not None:
        weights = weights * _given_weights(node, axis, engine).onto((axis,))
    pairs = zip(years, weights, strict=True)
    return [year for year, weight in pairs if weight == 0 or year > (node.jump_off_year or year)]


def _given_weights(node: Fitted, years: Bands, engine: Engine) -> Labelled:
    assert node.weights is not None
    need = Need(Band(years.labels[0].first, years.labels[-1].last))
    return in_unit(node.weights, Unit.SHARE, engine, need, node.where.of("weights"))


def jump_off_year(node: Fitted, past: Past) -> int:
    """The year whose observed rates start the paths. A group that ends earlier has its own last."""
    year, dates = node.jump_off_year, dates_of(past.last)
    if year is None or year == past.year:
        return past.year
    if dates and past.year < year <= dates.last.values.max():
        return past.year
    own, span = past.history.bands("year"), node.where.of("jump_off_year")
    if own is None or (index := own.index(year)) < 0:
        fix = f"choose one of {own.describe() if own else past.year}"
        raise error("E614", f"`{past.series.where.name}` has no year {year}", span, fix)
    if own.is_group[index] and (period := own.labels[index]).last > year:
        fix = f"give the last year of a period: {period.last}"
        raise error("E614", f"{year} is inside the period {period}", span, fix)
    return year


def doubts_about_years(
    node: Fitted, past: Past, experience: Experience, origin: int
) -> list[Diagnostic]:
    """An unusual year moves every later rate if it starts the paths, or if it ends the history."""
    if not isinstance(past.series, Decrement) or past.series.kind != "death":
        return []
    if found := _off_trend(past, origin, experience):
        message = f"this forecast starts from {origin}, when {found}"
        fix = "start from an ordinary `jump_off_year`, and say how fast the `excess_fades`"
        return [warning("W610", message, node.where.span, fix)]
    last = experience.years.labels[-1].last
    counts_in_full = experience.weights[-1] == 1 and not node.learn_from
    if counts_in_full and last != origin and (found := _off_trend(past, last, experience)):
        message = f"the pace of this forecast rests on {last}, when {found}"
        fix = "end `history` earlier, or give the unusual years `weights` of 0%"
        return [warning("W610", message, node.where.span, fix)]
    return []


def _off_trend(past: Past, year: int, experience: Experience) -> str:
    """Words for the group that is furthest from its trend in a year, if any is far."""
    history, years = past.history, past.history.bands("year")
    ages = history.bands("age")
    if years is None or years.groups or not all(band.is_finite for band in years.labels):
        return ""
    years = years.spelled_out()
    years = years.take(np.flatnonzero(years.firsts <= year)[-MOST_YEARS:])
    if len(years) < FEWEST_YEARS or (np.diff([*years.firsts, year + 1]) != 1).any():
        return ""
    ages = ages.spelled_out() if ages else experience.groups
    ages = ages.take(np.flatnonzero(experience.groups.find(ages.firsts) >= 0))
    outer = without_total(history.without("year", "age"))
    axes = (*outer, years, ages)
    m = np.broadcast_to(history.onto(axes), shape_of(axes))
    is_rate = history.unit is Unit.RATE
    widths = np.minimum(ages.lasts - ages.firsts + 1.0, 5) if is_rate else np.ones(len(ages))
    excess = excess_in_last_year((m if is_rate else separation.rate(m)) * widths)
    if past.groups is not None:
        excess = excess * past.groups.onto(outer)
    if not excess.any():
        return ""
    cell = cell_at(outer, np.abs(excess) == np.abs(excess).max())
    share = Labelled(outer, excess).at(cell)
    name = f"`{past.series.where.name}`" + (f" for {describe_cell(cell)}" if cell else "")
    return f"{name} was {abs(share):.0%} {'above' if share > 0 else 'below'} its trend"
