"""Tables about other tables: comparisons, decompositions, sweeps and sources of uncertainty."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from wltlang.model.report import CHANGE, MEASURE, SOURCE
from wltlang.model.tables.comparison import Sensitivity
from wltlang.report.charts.chart import Bar, Chart, Figure, sentences
from wltlang.report.charts.trends import bars, cut, line_of, names_of, trend
from wltlang.report.figures import Style, full_label, sentence
from wltlang.report.tables.cells import Cells
from wltlang.report.tables.contents import Shown
from wltlang.report.tables.differences import source_of
from wltlang.report.tables.headlines import brief, leading, middle_of

_MOST_CHARTS = 12
_CAUSES = ("mortality", "participation")


def _each_measure(shown: Shown) -> Iterator[tuple[str, Shown, str, str]]:
    """The leading measures of the table compared: its rows for each, a title and an axis label."""
    inner = shown.table.table.compared()
    assert inner is not None
    for name in leading(inner, shown.cells.labels[MEASURE])[-2:]:
        yield (
            name,
            replace(shown, cells=shown.cells.only(MEASURE, [name])),
            *names_of(*source_of(inner, name)),
        )


def waterfalls(shown: Shown) -> list[Figure]:
    """From nothing, by way of each part, to the whole difference.

    Of several scenarios, the wholes stand side by side, and only those with parts get a waterfall.
    """
    figures = []
    parts = [name for name in ("contribution", *_CAUSES) if name in shown.cells.measures]
    for name, one, title, unit in _each_measure(shown) if parts else ():
        middle, style = middle_of(one.cells), shown.styles_by_label[parts[0], name]
        found = cut(one.cells.only("percentile", middle), ("scenario", CHANGE, MEASURE))
        wholes, falls = [], []
        for label, panel in found.panels():
            steps = {s: _steps(x, parts, style) for (s,), x in panel.groups(["scenario"])}
            totals = [own[-1]._replace(label=s, is_total=False) for s, own in steps.items() if own]
            wholes += [Chart(label, bars=tuple(totals[: 2 * _MOST_CHARTS]))] * (len(totals) > 1)
            for place, (scenario, own) in enumerate(steps.items()):
                if len(own) > (2 if len(totals) > 1 else 0):
                    words = (label, f"scenario {scenario}" * shown.names_scenario)
                    falls.append((place, Chart(sentence(", ".join(filter(None, words))), bars=own)))
        charts = tuple(chart for _, chart in sorted(falls, key=lambda pair: pair[0]))
        facts = ", ".join(
            filter(None, [found.facts, *(full_label("percentile", x) for x in middle)])
        )
        more = f"The first {_MOST_CHARTS} are drawn" * (len(charts) > _MOST_CHARTS)
        unit = "Percentage points" if style.suffix else unit
        figure = Figure(shown.name, name, title, sentences(facts), unit, "", (), bool(style.suffix))
        figures += [
            replace(
                figure, name=f"{name} all", title=f"{title}: the difference", charts=tuple(wholes)
            ),
            replace(
                figure,
                title=f"{title}: what makes the difference",
                note=sentences(facts, more),
                charts=charts[:_MOST_CHARTS],
                is_waterfall=True,
            ),
        ]
    return [figure for figure in figures if figure.charts]


def _steps(cells: Cells, parts: Sequence[str], style: Style) -> tuple[Bar, ...]:
    steps = [(name.capitalize(), float(cells.measures[name][0])) for name in parts]
    if CHANGE in cells.labels:
        changes = (cells.labels[CHANGE][code] for code in cells.codes[CHANGE])
        steps = list(zip(changes, cells.measures["contribution"].tolist(), strict=True))
    if not np.isfinite([size for _, size in steps]).all():
        return ()

    def signed(size: float) -> str:
        return "+" * (size > 0) + brief(style, size)

    bars, reached = [], 0.0
    for label, size in steps:
        bars.append(Bar(label, reached, reached + size, signed(size)))
        reached += size
    return (*bars, Bar("Together", 0.0, reached, signed(reached), is_total=True))


def by_age(shown: Shown) -> list[Figure]:
    """The ages at which a decomposition's gap arises."""
    causes = [cause for cause in _CAUSES if f"{cause}_by_age" in shown.cells.measures]
    figures = []
    for name, one, title, unit in _each_measure(shown) if causes else ():
        found = cut(one.cells, ("age", MEASURE), shown.names_scenario)
        charts = tuple(
            Chart(
                label,
                tuple(line_of(c, part, "age", f"{c}_by_age", i) for i, c in enumerate(causes)),
            )
            for label, part in found.panels()
        )
        title, note = f"{title}: the ages that make the difference", sentences(found.facts)
        percent = bool(shown.styles_by_label[f"{causes[0]}_by_age", name].suffix)
        figure = Figure(shown.name, f"{name} by age", title, note, "Age", unit, charts, percent)
        figures += [replace(figure, from_zero=True)] * (len(one.cells.labels["age"]) > 1)
    return figures


def sweeps(shown: Shown, scenarios: Sequence[str]) -> list[Figure]:
    table, column = shown.table.table, next(iter(shown.cells.measures))
    assert isinstance(table, Sensitivity)
    across, by, *_ = (*(axis for axis, _ in table.sweeps), "scenario")
    return [
        replace(
            figure,
            name=name,
            title=title if column == "value" else f"{title}: the difference",
            up=unit,
            percent=bool(shown.styles_by_label[column, name].suffix),
        )
        for name, one, title, unit in _each_measure(shown)
        for figure in trend(one, column, across, scenarios, by)
    ]


def sources(shown: Shown, scenarios: Sequence[str]) -> list[Figure]:
    """Each random input's share of the variance: along time, or else as bars."""
    if "share" not in shown.cells.measures or len(shown.cells.labels[SOURCE]) < 2:
        return []
    figures, spread = [], shown.cells.take(np.isfinite(shown.cells.measures["share"]))
    varying = [label for (label,), part in spread.groups([MEASURE]) if len(part)]
    for name, one, title, _ in _each_measure(
        replace(shown, cells=shown.cells.only(MEASURE, varying))
    ):
        if along := [axis for axis in ("year", "born") if axis in one.cells.varying()]:
            drawn = trend(one, "share", along[0], scenarios, by=SOURCE)
        else:
            drawn = bars(one, "share")
        title = f"{title}: what makes it uncertain"
        figures += [replace(figure, name=name, title=title, from_zero=True) for figure in drawn]
    return figures
