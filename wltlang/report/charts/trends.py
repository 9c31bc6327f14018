"""A table's measure along one axis: a line for each scenario, and a chart for each sex."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from wltlang.bands import SEXES
from wltlang.model.report import SOURCE
from wltlang.model.table import Table
from wltlang.report.charts.chart import MOST_LINES, Bar, Chart, Figure, Line, merged, sentences
from wltlang.report.figures import (
    at_exact_age,
    full_label,
    is_in_years,
    ordinal,
    sentence,
)
from wltlang.report.tables.cells import Cells, start_of
from wltlang.report.tables.contents import Shown
from wltlang.report.tables.headlines import middle_of, title_of

_MOST_CHARTS = 4
_MOST_FANS = 3
_UNITS = {
    ("workforce", "count"): "People",
    ("workforce", "income"): "Earnings",
    **{("cohort_component", name): "People" for name in ("count", "labour_force")},
    ("backtest", "mae"): "Error",
    ("uncertainty", "share"): "Share of the variance",
    **{("dependency", name): "Ratio" for name in ("odr", "ydr", "tdr", "aodr", "poadr", "addr")},
}
_AXIS_LABELS = {"born": "Year of birth"}


@dataclass(frozen=True)
class Cut:
    """Cells in which only a few axes vary, and the words for what the others were fixed at."""

    cells: Cells
    panel: tuple[str, ...]  # the axis with a chart for each label, if there is one
    facts: str

    def panels(self) -> Iterator[tuple[str, Cells]]:
        for labels, cells in self.cells.groups(self.panel):
            yield sentence("".join(map(full_label, self.panel, labels))), cells


def cut(cells: Cells, free: Sequence[str], names_scenario: bool = False) -> Cut:
    """Every axis but these and a panel's is fixed: time at its last label, others at the first."""
    if cells.labels.get("sex") == SEXES and "sex" not in free:
        cells = cells.only("sex", SEXES[:2])
    others = [a for a in cells.varying() if a not in (*free, "percentile", "age", "year", "born")]
    panel = [a for a in others if a != "scenario" and len(cells.labels[a]) <= _MOST_CHARTS][:1]
    facts = []
    for axis in cells.labels:
        if axis not in (*free, *panel, "percentile") and len(cells):
            label = cells.labels[axis][-1 if axis in ("year", "born") else 0]
            cells = cells.only(axis, [label])
            facts += (
                [full_label(axis, label)]
                * (axis != "measure")
                * (axis != "scenario" or names_scenario)
            )
    return Cut(cells, tuple(panel), ", ".join(filter(None, facts)))


def line_of(label: str, cells: Cells, across: str, measure: str, colour: int) -> Line:
    """The middle percentile, within bands between the others, or between `_low` and `_high`."""
    layers = [part for _, part in cells.groups(["percentile"] * ("percentile" in cells.labels))]
    levels = [start_of(part.labels.get("percentile", ("50",))[0] or "50") for part in layers]
    middle = layers[int(np.argmin(np.abs(np.array(levels) - 50)))]
    order = np.argsort(middle.codes[across])
    pairs = [
        (layers[i].measures[measure], layers[-1 - i].measures[measure])
        for i in range(len(layers) // 2)
    ]
    if {f"{measure}_low", f"{measure}_high"} <= set(cells.measures):
        pairs = [(layers[0].measures[f"{measure}_low"], layers[-1].measures[f"{measure}_high"])]
    bands = tuple((low[order], high[order]) for low, high in pairs if (low < high).any())
    x = (
        middle.positions(across)
        if is_numeric(cells, across)
        else middle.codes[across].astype(float)
    )
    return Line(label, x[order], middle.measures[measure][order], colour, bands=bands)


def is_numeric(cells: Cells, axis: str) -> bool:
    labels = cells.labels[axis]
    return axis in ("age", "year", "born") or all(f"{start_of(x):g}" == x for x in labels)


def band_note(shown: Shown, cells: Cells, measure: str, charts: Sequence[Chart]) -> str:
    levels = [level for level in cells.labels.get("percentile", ()) if level]
    middle = "".join(middle_of(cells)) or "50"
    line = "the median" if middle == "50" else f"the {ordinal(middle)} percentile"
    if not any(one.bands for chart in charts for one in chart.lines):
        return f"Lines show {line}" if levels else ""
    if f"{measure}_low" in cells.measures:
        lines = [one for chart in charts for one in chart.lines]
        widest = max(np.max(high - low) for one in lines for low, high in one.bands)
        is_thin = widest < np.ptp(np.concatenate([one.y for one in lines])) / 60
        level = f"{getattr(shown.table.table, 'interval', 0.95) * 100:g}% interval"
        return f"The {level} is within the line's width" if is_thin else f"Shading is the {level}"
    ends = f"{ordinal(levels[0])} to the {ordinal(levels[-1])}"
    return f"Lines show {line}, and shading runs from the {ends} percentile"


def names_of(table: Table, measure: str) -> tuple[str, str]:
    """The title of a measure's figure, and the label of its axis."""
    label = "Years" if is_in_years(table, measure) else _UNITS.get((table.word, measure))
    return title_of(table, measure), label or measure


def trend(
    shown: Shown, measure: str, across: str, scenarios: Sequence[str], by: str = "scenario"
) -> list[Figure]:
    """Where fans would hide one another, the first has a figure to itself."""
    free = (across, by) if by in shown.cells.varying() else (across,)
    found = cut(shown.cells, free, shown.names_scenario)
    names = list(found.cells.labels[by])
    colours = scenarios if by == "scenario" else names
    charts, left_out = [], 0
    for title, part in found.panels():
        lines = [
            line_of(
                label if by in ("scenario", SOURCE) else f"{by} {label}",
                cells,
                across,
                measure,
                colours.index(label),
            )
            for (label,), cells in part.groups([by])
            if np.isfinite(cells.measures[measure]).any()
        ]
        lines = list(merged(lines)) if by == "scenario" else lines
        if len(names) == 1:
            lines = [replace(line, label="") for line in lines]
        left_out = max(left_out, len(lines) - MOST_LINES)
        charts += [Chart(title, tuple(lines[:MOST_LINES]))] * bool(lines)
    title, up = names_of(shown.table.table, measure)
    more = f"{left_out} more lines are left out" if left_out else ""

    facts = at_exact_age(found.facts) if up == "Years" else found.facts

    def figure(name: str, charts: Sequence[Chart]) -> Figure:
        return Figure(
            shown.name,
            name,
            title,
            sentences(facts, band_note(shown, found.cells, measure, charts), more),
            _AXIS_LABELS.get(across, sentence(across)),
            up,
            tuple(charts),
            percent=bool(shown.styles[measure].suffix),
            ticks=() if is_numeric(found.cells, across) else found.cells.labels[across],
        )

    fans = [[line for line in chart.lines if line.bands] for chart in charts]
    if max(map(len, fans), default=0) <= _MOST_FANS or f"{measure}_low" in shown.cells.measures:
        return [figure(measure, charts)] if charts else []
    first = [replace(c, lines=tuple(f[:1])) for c, f in zip(charts, fans, strict=True) if f]
    bare = [replace(c, lines=tuple(replace(x, bands=()) for x in c.lines)) for c in charts]
    scenarios_figure = replace(figure(measure, bare), title=f"{title}, by {by}")
    return [figure(f"{measure} fan", first), scenarios_figure]


def together(
    shown: Shown, names: Mapping[str, str], across: str, title: str, up: str
) -> list[Figure]:
    """Several measures in one unit, each a line with the label given."""
    if not names or across not in shown.cells.varying():
        return []
    found, first = cut(shown.cells, (across,), shown.names_scenario), next(iter(names))
    charts = tuple(
        Chart(label, tuple(line_of(names[x], part, across, x, i) for i, x in enumerate(names)))
        for label, part in found.panels()
    )
    note = sentences(found.facts, band_note(shown, found.cells, first, charts))
    percent = bool(shown.styles[first].suffix)
    return [Figure(shown.name, title, title, note, sentence(across), up, charts, percent)]


def bars(shown: Shown, measure: str) -> list[Figure]:
    """For a table with no ages or years to draw along."""
    cells = shown.cells
    down = sorted(
        (axis for axis in cells.varying() if axis != "percentile"),
        key=lambda axis: (axis not in ("method", SOURCE), axis == "sex", -len(cells.labels[axis])),
    )[:1]
    found, charts = cut(cells, down, shown.names_scenario), []
    for title, part in found.panels() if down else ():
        line = line_of("", part, down[0], measure, 0)
        pairs = zip(part.labels[down[0]], line.y.tolist(), strict=False)
        drawn = [Bar(x, 0.0, y, shown.styles[measure](y)) for x, y in pairs if np.isfinite(y)]
        charts += [Chart(title, bars=tuple(drawn[: 2 * MOST_LINES]))] * bool(drawn)
    if all(len(chart.bars) < 2 for chart in charts):
        return []
    title, label = names_of(shown.table.table, measure)
    more = f"the first {2 * MOST_LINES} are drawn" * (len(cells.labels[down[0]]) > 2 * MOST_LINES)
    middle = band_note(shown, found.cells, measure, charts).replace("Lines", "Bars")
    note, percent = sentences(found.facts, middle, more), bool(shown.styles[measure].suffix)
    return [Figure(shown.name, measure, title, note, label, "", tuple(charts), percent)]
