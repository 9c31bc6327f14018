"""The few figures that open a report."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from wltlang.engine.results import Results
from wltlang.engine.run import figure
from wltlang.model.graph import BASE
from wltlang.model.report import Report
from wltlang.model.table import Measure, Symbol
from wltlang.model.values import Select, Value
from wltlang.report.cells import Cells, start_of
from wltlang.report.contents import Shown
from wltlang.report.figures import Style, full_label, heading_of, ordinal, sentence, style_of

_MOST = 6
_MOST_SIDE_BY_SIDE = 3
_LEADING = {
    "life": ("e",),
    "exact_age": ("e", "ewf", "enf"),
    "sullivan": ("e", "ewl", "ewl_share"),
    "workforce": ("count", "income"),
    "dependency": ("odr", "aodr"),
    "solve": ("value",),
}


class Figure(NamedTuple):
    label: str
    text: str
    details: tuple[str, ...]


class Headline(NamedTuple):
    title: str
    about: str
    figures: tuple[Figure, ...]


def leading_measures(shown: Shown) -> list[str]:
    """Those that a reader looks for first, among those shown."""
    table = shown.table.table
    wanted = _LEADING.get(getattr(table, "method", "")) or _LEADING.get(table.word, ())
    return [name for name in wanted if name in shown.styles] or list(shown.styles)[:2]


def headlines_of(results: Results, settings: Report, contents: Sequence[Shown]) -> list[Headline]:
    if settings.headlines == "none":
        return []
    if settings.headlines:
        return [_stated(value, results) for value in settings.headlines]
    kinds = (*_LEADING, "working_life", "measures")
    tables = {shown.table.name: shown for shown in reversed(contents)}  # each one's first layout
    each = [list(_usual(s)) for s in reversed(tables.values()) if s.table.table.word in kinds]
    # Every table gets its first figure before any gets its second.
    ranked = sorted((rank, i) for i, found in enumerate(each) for rank in range(len(found)))
    return [each[i][rank] for rank, i in sorted(ranked[:_MOST], key=lambda pair: pair[::-1])]


def _stated(value: Value, results: Results) -> Headline:
    number = figure(results.engine.value(value), value.where.span)
    written = " ".join(value.where.span.text.split()) if value.where.span else ""
    blocks = results.model.graphs[BASE].blocks.values()
    name = next((block.name for block in blocks if block.node is value), "")
    inner = value.of if isinstance(value, Select) else value
    symbol, about = Symbol(written, value.unit, None), written if name else ""
    if isinstance(inner, Measure):
        symbol = inner.table.offered()[inner.name]
        about = sentence(written.partition("[")[2].rstrip("]"))
    style = style_of(symbol, np.array([number]))
    title = heading_of(name) if name else sentence(symbol.meaning)
    return Headline(title, about, (Figure("", _brief(style, number), ()),))


def _usual(shown: Shown) -> Iterator[Headline]:
    """At the first age, in the last year, in the first scenario."""
    cells, facts = shown.cells, []
    time = next((axis for axis in ("year", "born") if axis in cells.labels), "")
    own = [a for a in cells.varying() if a not in ("scenario", "percentile", "age", time)]
    beside = next((a for a in own if len(cells.labels[a]) <= _MOST_SIDE_BY_SIDE), "")
    for axis in cells.labels:
        if axis not in ("scenario", "percentile", time, beside):
            cells = cells.only(axis, cells.labels[axis][:1])
            facts.append(full_label(axis, cells.labels[axis][0]))
    if time:
        facts.append(full_label(time, cells.labels[time][-1]))
    if shown.names_scenario:
        facts.append(full_label("scenario", cells.labels["scenario"][0]))
    about = f"{shown.title}: {', '.join(filter(None, facts))}".removesuffix(": ")
    for name in leading_measures(shown):
        groups = cells.groups([beside] if beside else [])
        figures = [_figure("".join(k), part, name, time, shown.styles[name]) for k, part in groups]
        meaning = shown.table.symbols[name].meaning
        title = heading_of(name) if shown.table.table.word == "measures" else sentence(meaning)
        if any(found.text for found in figures):
            yield Headline(title, about, tuple(found for found in figures if found.text))


def _figure(label: str, cells: Cells, name: str, time: str, style: Style) -> Figure:
    def text(part: Cells) -> str:
        return _brief(style, float(part.measures[name][0])) if len(part) else ""

    levels = [level for level in cells.labels.get("percentile", ()) if level]
    middle = sorted(levels, key=lambda level: abs(start_of(level) - 50))[:1]
    first = cells.only("scenario", cells.labels["scenario"][:1])
    times = first.labels.get(time, ())
    last, details = first.only(time, times[-1:]), []
    central = last.only("percentile", middle)
    low, high = (text(last.only("percentile", ends)) for ends in (levels[:1], levels[-1:]))
    if middle and (start_of(middle[0]) != 50) and central.labels["percentile"] != ("",):
        details.append(full_label("percentile", middle[0]))
    if low != high:
        details.append(f"{ordinal(levels[0])}–{ordinal(levels[-1])} percentile: {low} to {high}")
    if len(times) > 1 and (then := text(first.only(time, times[:1]).only("percentile", middle))):
        details.append(f"{then} {'in' if time == 'year' else 'if born'} {times[0]}")
    others = cells.only(time, times[-1:]).only("percentile", middle).measures[name]
    if np.isfinite(others).any():
        least, most = (_brief(style, float(x)) for x in (np.nanmin(others), np.nanmax(others)))
        details += [f"scenarios: {least} to {most}"] * (least != most)
    return Figure(sentence(label), text(central), tuple(details))


def _brief(style: Style, value: float) -> str:
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e7, "million")):
        if abs(value) >= size and not style.suffix and math.isfinite(value):
            return f"{value / (1e6 if word == 'million' else size):,.1f} {word}"
    return style(value)
