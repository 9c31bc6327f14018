"""The few figures that open a report."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wltlang.engine.percentiles import at_median, with_median
from wltlang.engine.results import Results, table_result
from wltlang.engine.run import figure
from wltlang.model.graph import BASE
from wltlang.model.report import Report
from wltlang.model.table import Measure, Symbol, Table
from wltlang.model.values import Select, Value
from wltlang.report.figures import (
    Style,
    as_quoted,
    at_exact_age,
    full_label,
    is_in_years,
    ordinal,
    sentence,
    short_label,
    style_of,
)
from wltlang.report.tables.cells import Cells, start_of
from wltlang.report.tables.contents import Shown, places_of, summed
from wltlang.report.wording import written

_MOST = 6
_MOST_SIDE_BY_SIDE = 3
_PROJECTIONS = ("workforce", "cohort_component")
_LIVES = ("life", "working_life", "multistate", "present_value")
_KINDS = (*_LIVES, *_PROJECTIONS, "dependency", "measures", "")  # the last is `solve`
_LEADING = {
    "life": ("e",),
    "exact_age": ("e", "ewf", "enf"),
    "sullivan": ("e", "ewl", "ewl_share"),
    "multistate": ("e",),
    "present_value": ("value",),
    "workforce": ("count", "income"),
    "cohort_component": ("count", "labour_force"),
    "dependency": ("odr", "aodr"),
    "backtest": ("mae", "coverage"),
}
_TITLES = {
    ("workforce", "count"): "People in the workforce",
    ("workforce", "income"): "Total earnings",
    ("cohort_component", "count"): "Population",
    ("cohort_component", "labour_force"): "Labour force",
    ("dependency", "odr"): "Old-age dependency ratio",
    ("dependency", "ydr"): "Youth dependency ratio",
    ("dependency", "tdr"): "Total dependency ratio",
    ("dependency", "aodr"): "Dependency ratio, adjusted for work",
    ("dependency", "poadr"): "Prospective dependency ratio",
    ("dependency", "addr"): "Disability dependency ratio",
}


class Figure(NamedTuple):
    label: str
    text: str
    details: tuple[str, ...]


class Headline(NamedTuple):
    title: str
    about: str
    unit: str
    figures: tuple[Figure, ...]


def leading(table: Table, measures: Collection[str]) -> list[str]:
    """Those of these measures that a reader looks for first."""
    wanted = _LEADING.get(getattr(table, "method", "")) or _LEADING.get(table.word, ())
    return [name for name in wanted if name in measures] or list(measures)[:2]


def title_of(table: Table, measure: str) -> str:
    if table.keyword == "solve":
        return f"The {written(table, 'vary')} needed"
    if table.word == "measures":
        return measure
    if measure == "ewl_share" and not getattr(table, "state", None):
        return "Share of remaining life spent working"
    symbol = table.offered().get(measure)
    return _TITLES.get((table.word, measure)) or sentence(symbol.meaning if symbol else measure)


def middle_of(cells: Cells) -> list[str]:
    """The percentile nearest the median, if there are any."""
    levels = [level for level in cells.labels.get("percentile", ()) if level]
    return sorted(levels, key=lambda level: abs(start_of(level) - 50))[:1]


def headlines_of(results: Results, settings: Report, contents: Sequence[Shown]) -> list[Headline]:
    if settings.headlines == "none":
        return []
    if settings.headlines:
        return [_stated(value, results, settings) for value in settings.headlines]
    tables = {shown.table.name: shown for shown in reversed(contents)}  # each one's first layout
    each = [
        list(_usual(_with_median(summed(s, results), results)))
        for s in reversed(tables.values())
        if s.table.table.word in _KINDS
    ]
    # Every table gets its first figure before any gets its second.
    ranked = sorted((rank, i) for i, found in enumerate(each) for rank in range(len(found)))
    return [each[i][rank] for rank, i in sorted(ranked[:_MOST], key=lambda pair: pair[::-1])]


def _stated(value: Value, results: Results, settings: Report) -> Headline:
    number = figure(at_median(value, results.engine), value.where.span)
    text = written(value)
    blocks = results.model.graphs[BASE].blocks.values()
    name = next((block.name for block in blocks if block.node is value), "")
    inner = value.of if isinstance(value, Select) else value
    symbol, about = Symbol(text, value.unit, None), ""
    unit = ""
    title = text
    if isinstance(inner, Measure):
        is_formula = inner.table.word == "measures"
        title = inner.name if is_formula else sentence(inner.table.offered()[inner.name].meaning)
        unit = "years" * is_in_years(inner.table, inner.name)
        symbol = as_quoted(inner.table, inner.name)
        about = sentence(text.partition("[")[2].rstrip("]"))
    style = style_of(symbol, np.array([number]), places_of(getattr(inner, "name", ""), settings))
    return Headline(name or title, about, unit, (Figure("", brief(style, number), ()),))


def _with_median(shown: Shown, results: Results) -> Shown:
    """A table that does not show the median is headlined by it all the same."""
    levels, whole = shown.cells.labels.get("percentile", ()), Cells.of(shown.table).labels
    if not any(levels) or "50" in levels or levels != whole["percentile"]:  # or they are selected
        return shown
    block, own = shown.table.block, shown.table.table
    summed_over = {"by": dict(own)["by"]} if own.word in _PROJECTIONS else {}
    tables = {
        scenario: with_median(results.model.graphs[scenario].tables[block.name].but(**summed_over))
        for scenario in shown.cells.labels["scenario"]
    }
    parts = {scenario: results.engine.table(table) for scenario, table in tables.items()}
    cells = Cells.of(table_result(block, tables, parts))
    for axis, labels in shown.cells.labels.items():
        if axis != "percentile":
            cells = cells.only(axis, labels)
    return replace(shown, cells=cells)


def _usual(shown: Shown) -> Iterator[Headline]:
    """At the first age, in the last year, in the first scenario."""
    cells, facts = shown.cells, []
    if shown.table.table.word == "dependency" and "total" in cells.labels.get("sex", ()):
        cells = cells.only("sex", ["total"])
    if shown.table.table.word == "multistate" and "total" in cells.labels["from"]:
        cells = cells.only("from", ["total"])
    time = next((axis for axis in ("year", "born") if axis in cells.labels), "")
    own = [a for a in cells.varying() if a not in ("scenario", "percentile", "age", time)]
    beside = next((a for a in own if len(cells.labels[a]) <= _MOST_SIDE_BY_SIDE), "")
    if shown.table.table.word == "multistate" and "state" in own:
        states = [label for label in cells.labels["state"] if label != "total"]
        cells, beside = cells.only("state", states[:_MOST_SIDE_BY_SIDE]), "state"
    for axis in cells.labels:
        if axis not in ("scenario", "percentile", time, beside):
            cells = cells.only(axis, cells.labels[axis][:1])
            facts.append(full_label(axis, cells.labels[axis][0]))
    if time:
        facts.append(full_label(time, cells.labels[time][-1]))
    if shown.names_scenario:
        facts.append(full_label("scenario", cells.labels["scenario"][0]))
    about = f"{shown.title}: {', '.join(filter(None, facts))}".removesuffix(": ")
    about = at_exact_age(about) if shown.table.table.word in _LIVES else about
    for name in leading(shown.table.table, shown.styles):
        groups = cells.groups([beside] if beside else [])
        unit, style = "years" * is_in_years(shown.table.table, name), shown.styles[name]
        style = Style(min(style.places or 0, 1)) if unit else style
        figures = [
            _figure(short_label(beside, "".join(k)), part, name, time, style) for k, part in groups
        ]
        title = title_of(shown.table.table, name)
        if any(found.text for found in figures):
            yield Headline(title, about, unit, tuple(found for found in figures if found.text))


def _figure(label: str, cells: Cells, name: str, time: str, style: Style) -> Figure:
    def text(part: Cells) -> str:
        return brief(style, float(part.measures[name][0])) if len(part) else ""

    levels = [level for level in cells.labels.get("percentile", ()) if level]
    middle = middle_of(cells)
    first = cells.only("scenario", cells.labels["scenario"][:1])
    times = first.labels.get(time, ())
    last, details = first.only(time, times[-1:]), []
    central = last.only("percentile", middle)
    low, high = (text(last.only("percentile", ends)) for ends in (levels[:1], levels[-1:]))
    if middle and (start_of(middle[0]) != 50) and central.labels["percentile"] != ("",):
        details.append(full_label("percentile", middle[0]))
    if low != high:
        details.append(
            f"{ordinal(levels[0])}–{ordinal(levels[-1])} percentile: {_between(low, high)}"
        )
    if len(times) > 1 and (then := text(first.only(time, times[:1]).only("percentile", middle))):
        details.append(f"{then} {'in' if time == 'year' else 'if born'} {times[0]}")
    others = cells.only(time, times[-1:]).only("percentile", middle).measures[name]
    if np.isfinite(others).any():
        least, most = (brief(style, float(x)) for x in (np.nanmin(others), np.nanmax(others)))
        details += [f"scenarios: {_between(least, most)}"] * (least != most)
    return Figure(label, text(central), tuple(details))


def _between(low: str, high: str) -> str:
    unit = high.partition(" ")[2]
    low = low.removesuffix(f" {unit}")
    return (
        f"{low} to {high}".replace("-", "−") if low[:1] == "-" or len(low) > 5 else f"{low}–{high}"
    )


def brief(style: Style, value: float) -> str:
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e7, "million")):
        if size <= abs(value) < 1e16 and not style.suffix:
            return f"{value / (1e6 if word == 'million' else size):,.1f} {word}"
    return replace(style, in_millions=False)(value)
