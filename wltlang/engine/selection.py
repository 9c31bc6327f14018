"""`x[male, age 50..65, year 2006]`"""

from dataclasses import replace
from functools import partial

import numpy as np

from wltlang.arrays import OTHERWISE, Axis, Bands, Cell, Floats, Labelled, Labels, Origin, joined
from wltlang.arrays.facts import Copied
from wltlang.bands import OPEN, Band, merged
from wltlang.diagnostics import closest, error, listing, suggestion
from wltlang.engine.alignment import aligned, passed_on, regrouped, still_closed
from wltlang.engine.cutting import cut
from wltlang.engine.dates import dated, dates_for, dates_of, latest, stated_dates
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.engine.gaps import gap_error
from wltlang.model.ranges import Term
from wltlang.model.table import Measure
from wltlang.model.values import Latest, Select
from wltlang.numerals import is_within
from wltlang.units import Kind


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


def selected(value: Labelled, term: Term, of_table: bool = False) -> Labelled:
    own = value.axis(term.axis)
    if own is None:
        return _without_axis(value, term)
    value = value.knowing(partial=value.facts.partial - {term.axis})
    if isinstance(own, Labels):
        _refuse_unknown_names(value, own, term)
        target: Axis = _labels_named(own, term)
    else:
        _refuse_outside(value, own, term, of_table)
        bands = _rows_named(value, own, term.bands)
        runs = tuple(merged(bands))
        target = joined([own, Bands(own.name, runs, frozenset(runs))])[0]
        if term.single:
            target = Bands(own.name, bands)
            value = regrouped(value, target, "select one of them, or a range")
    axes = (*value.without(own.name), target)
    values, value = aligned(value, axes), cut(value, axes)
    if term.single:
        return _one(value, target, values[..., 0])
    if own.name == "year":
        value = value.knowing(has_chosen_years=True)
    return still_closed(value.but(axes=axes, values=values, trace=partial(passed_on, value)))


def _labels_named(own: Labels, term: Term) -> Labels:
    """`3+` is that label if there is one, and else every label from 3 on."""
    names: list[str] = []
    for name in term.names:
        is_range = not term.single and name not in own.labels
        names += [label for label in own.labels if is_range and is_within(label, name)] or [name]
    return Labels(own.name, tuple(dict.fromkeys([*(n for n in own.labels if n in names), *names])))


def is_on(own: Labels, name: str) -> bool:
    """Whether an axis has a label, or some of the numbers in it."""
    return own.index(name) >= 0 or any(is_within(label, name) for label in own.labels)


def _rows_named(value: Labelled, own: Bands, bands: tuple[Band, ...]) -> tuple[Band, ...]:
    """In an abridged table, the age at which a row starts names the whole row."""
    if own.name != "age" or not value.kind.is_of_whole_group or value.unit.adds_up:
        return bands
    ends = {group.first: group.last for group in own.groups}
    return tuple(Band(band.first, ends.get(band.last, band.last)) for band in bands)


def _one(value: Labelled, target: Axis, values: Floats) -> Labelled:
    name, label = target.name, target.label(0)

    def trace(cell: Cell) -> Origin:
        return passed_on(value, {**cell, name: label})

    def chosen(fact: Labelled) -> Labelled:
        rest = fact.without(name)
        return Labelled(rest, fact.onto((*rest, target))[..., 0])

    facts = value.facts.mapped(chosen)
    one = value.but(axes=value.without(name), values=values, trace=trace, facts=facts)
    if isinstance(target, Bands) and name == "year":
        return dated(one, dates_for(target.labels[0])).knowing(filled=None)
    if facts.cohort and name in ("born", "age"):
        one = one.knowing(cohort=replace(facts.cohort, **{name: int(label)}))
    if isinstance(target, Bands) and name == "age":
        is_row = value.kind is Kind.OVER_GROUP and target.closed_groups
        row = Copied(target, value.name, value.span) if is_row else None
        return one.knowing(copied=row, closing_age=None, unknown_age=None)
    return dated(one, stated_dates(one)) if facts.last_year else one


def _without_axis(value: Labelled, term: Term) -> Labelled:
    if term.axis == "percentile" and term.single:
        return value  # with no randomness, every percentile is the value itself
    if term.axis == "year" and "born" not in value.names:
        if dates := dates_of(value):
            years = sorted(set(dates.last.values.astype(int).ravel().tolist()))
            if not all(map(term.holds, years)):
                message = f"`{value.name}` is for {' and '.join(map(str, years))} only"
                fix = "drop the year to have it hold in any year"
                raise error("E406", message, term.where.span, fix)
            return value
        if term.single:
            return dated(value, dates_for(term.bands[0]))
        runs = tuple(merged(term.bands))
        axes = (*value.axes, Bands("year", runs, frozenset(runs)))
        return value.but(axes=axes, values=value.values[..., None])
    meant = closest(term.axis, value.names)
    fix = f"its axes are {listing(value.names)}" if value.names else "it is a single number"
    message = f"`{value.name}` does not vary by {term.axis}"
    raise error("E407", message, term.where.span, f"did you mean `{meant}`?" if meant else fix)


def _refuse_unknown_names(value: Labelled, own: Labels, term: Term) -> None:
    for name in _labels_named(own, term).labels:
        if own.index(name) < 0:
            message = f"`{value.name}` has no {own.name} `{name}`"
            known = [label for label in own.labels if label != OTHERWISE]
            fix = f"it has {listing(known)}" if own.name == "sex" else suggestion(name, known)
            if (own.name, name) == ("from", "total"):
                fix = "give the population a `start`: the mix of states at its first age"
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
