"""`x[male, age 50..65, year 2006]`"""

from functools import partial

import numpy as np

from wltlang.arrays import OTHERWISE, Axis, Bands, Cell, Labelled, Labels, Origin, joined
from wltlang.bands import OPEN, Band, merged
from wltlang.diagnostics import closest, error, listing, suggestion
from wltlang.engine.alignment import aligned, passed_on, regrouped
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.engine.gaps import gap_error
from wltlang.model.ranges import Term
from wltlang.model.table import Measure
from wltlang.model.values import Latest, Select


@evaluates(Select)
def _select(node: Select, engine: Engine, need: Need) -> Labelled:
    if years := node.selector.term("year"):
        first, last = years.bands[0].first, max(band.last for band in years.bands)
        if last == OPEN:
            last = max(years.bands[-1].first, need.years.last) if need.years else OPEN
        need = need.but(years=Band(first, last) if last != OPEN else None)
    value = engine.value(node.of, need)
    for term in node.selector.terms:
        value = selected(value, term, isinstance(node.of, Measure))
    return value


@evaluates(Latest)
def _latest(node: Latest, engine: Engine, need: Need) -> Labelled:
    return latest(engine.value(node.of, need.but(years=None)))


def latest(value: Labelled) -> Labelled:
    years = value.bands("year")
    if years is None or not years.labels:
        return value
    year = years.labels[-1].first if years.labels[-1].is_open else years.labels[-1].last
    return _one(value, years.take([-1]), year)


def selected(value: Labelled, term: Term, of_table: bool = False) -> Labelled:
    own = value.axis(term.axis)
    if own is None:
        return _without_axis(value, term)
    if isinstance(own, Labels):
        _refuse_unknown_names(value, own, term)
        names = [*(n for n in own.labels if n in term.names), *term.names]
        target: Axis = Labels(own.name, tuple(dict.fromkeys(names)))
    else:
        _refuse_outside(value, own, term, of_table)
        runs = tuple(merged(term.bands))
        target = joined([own, Bands(own.name, runs, frozenset(runs))])[0]
        if term.single:
            target = Bands(own.name, term.bands)
            value = regrouped(value, target, "select one of them, or a range")
    if term.single:
        return _one(value, target, target.label(0))
    axes = (*value.without(own.name), target)
    return value.but(axes=axes, values=aligned(value, axes), trace=partial(passed_on, value))


def _one(value: Labelled, target: Axis, label: int | str) -> Labelled:
    rest = value.without(target.name)

    def trace(cell: Cell) -> Origin:
        return passed_on(value, {**cell, target.name: label})

    as_of = int(label) if target.name == "year" else value.as_of
    return value.but(
        axes=rest, values=aligned(value, (*rest, target))[..., 0], as_of=as_of, trace=trace
    )


def _without_axis(value: Labelled, term: Term) -> Labelled:
    if term.axis == "percentile" and term.single:
        return value  # with no randomness, every percentile is the value itself
    if term.axis == "year" and "born" not in value.names:
        if value.as_of is not None and not term.holds(value.as_of):
            message = f"`{value.name}` is for {value.as_of} only"
            raise error(
                "E406", message, term.where.span, "drop the year to have it hold in any year"
            )
        if value.as_of is not None:
            return value
        if term.single:
            return value.but(as_of=term.bands[0].last)
        runs = tuple(merged(term.bands))
        axes = (*value.axes, Bands("year", runs, frozenset(runs)))
        return value.but(axes=axes, values=value.values[..., None])
    meant = closest(term.axis, value.names)
    fix = f"its axes are {listing(value.names)}" if value.names else "it is a single number"
    message = f"`{value.name}` does not vary by {term.axis}"
    raise error("E407", message, term.where.span, f"did you mean `{meant}`?" if meant else fix)


def _refuse_unknown_names(value: Labelled, own: Labels, term: Term) -> None:
    for name in term.names:
        if own.index(name) < 0:
            message = f"`{value.name}` has no {own.name} `{name}`"
            known = [label for label in own.labels if label != OTHERWISE]
            fix = f"it has {listing(known)}" if own.name == "sex" else suggestion(name, known)
            raise error("E406", message, term.where.span, fix)


def _refuse_outside(value: Labelled, own: Bands, term: Term, of_table: bool) -> None:
    """A range may run over gaps, but may not reach beyond the value, and a label must be there."""
    for band in term.bands:
        ends = [band.first] if band.is_open else [band.first, band.last]
        for end in ends:
            inside = bool(own.labels) and own.labels[0].first <= end <= own.labels[-1].last
            if own.index(end) >= 0 or (inside and _touches(own, band)):
                continue
            if of_table:
                fix = f"it has {own.name} {own.describe()}; add {end} to the table"
                raise error("E406", f"`{value.name}` has no {own.name} {end}", term.where.span, fix)
            cell = {axis.name: axis.label(0) for axis in value.axes if len(axis)}
            raise gap_error(value, {**cell, own.name: end}, term.where.span)


def _touches(own: Bands, band: Band) -> bool:
    return bool(np.any((own.firsts <= band.last) & (own.lasts >= band.first)))
