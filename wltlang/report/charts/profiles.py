"""Curves over more ages or years than the table itself shows."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from wltlang.bands import BANDED_AXES, OPEN
from wltlang.diagnostics import WltError
from wltlang.engine.results import Results, table_result
from wltlang.engine.series import history_of
from wltlang.limits import FIRST_YEAR
from wltlang.model.ranges import Ages, Years
from wltlang.model.table import Table
from wltlang.model.tables.life import Life
from wltlang.report.charts.chart import HISTORY, Chart, Figure, sentences
from wltlang.report.charts.trends import band_note, cut, line_of, together
from wltlang.report.documents.assumptions import last_observed
from wltlang.report.figures import full_label
from wltlang.report.tables.cells import Cells, start_of
from wltlang.report.tables.contents import Shown


def survival(shown: Shown, results: Results) -> list[Figure]:
    """Survivors, and for a working life table those in the labour force."""
    table = shown.table.table
    ages: Ages | None = dict(table)["ages"]
    works = table.word == "working_life"
    # Participation need not be known below the first age shown.
    every = Ages(points=(ages.first,), last=OPEN) if ages and works else None
    state = getattr(table, "state", None) or "in the labour force"
    names = {"l": "alive", "f": state} if works else {"l": ""}
    figure = _profile(shown, results, names, ages=every)
    title = f"Survivors, and those of them {state}" if works else "Survivors"
    radix = dict(table)["population"].radix
    return [replace(figure, name="survival", title=title, up=f"People, of {radix:,.10g}")]


def exits_by_cause(shown: Shown, results: Results) -> list[Figure]:
    """At every age: a line through only the rows shown would invent the ages between."""
    causes = {name: name[2:] for name in shown.styles if name.startswith("d_")}
    if not causes:
        return []
    every = replace(shown, cells=cells_of(shown, results, list(causes), ages=None))
    return together(every, causes, "age", "Exits by cause", "People")


def with_history(figure: Figure, shown: Shown, measure: str, results: Results) -> Figure:
    """A forecast of a period table's measure, with the observed years that lead up to it."""
    table = results.model.graphs[shown.cells.labels["scenario"][0]].tables[shown.table.name]
    if not isinstance(table, Life) or not table.years or figure.across != "Year":
        return figure
    death = table.population.death()
    last, years = (
        last_observed(death, results.engine),
        history_of(death, results.engine).bands("year"),
    )
    if not last or not years or last > start_of(shown.cells.labels["year"][0]):
        return figure
    points = tuple(year for year in years.spelled_out().firsts.tolist() if year >= FIRST_YEAR)
    if len(points) < 2:
        return figure
    try:
        cells = cells_of(shown, results, (measure,), years=Years(points=points, last=points[-1]))
    except WltError:  # the past lacks something that the forecast does not need
        return figure
    found = cut(cells.only("age", shown.cells.labels["age"][:1]), ("year",))
    past = {title: [line_of("history", x, "year", measure, HISTORY)] for title, x in found.panels()}
    charts = []
    for chart in figure.charts:
        lines = (replace(line, label=line.label or "forecast") for line in chart.lines)
        charts.append(replace(chart, lines=(*past.get(chart.title, ()), *lines)))
    return replace(figure, charts=tuple(charts), divide=last)


def age_structure(shown: Shown, results: Results) -> list[Figure]:
    by: tuple[str, ...] = dict(shown.table.table)["by"]
    figure = _profile(shown, results, {"count": ""}, by=tuple(dict.fromkeys((*by, "age"))))
    return [replace(figure, name="by age", title="People by age", up="People")]


def cells_of(
    shown: Shown,
    results: Results,
    measures: Sequence[str],
    whole: Sequence[str] = (),
    **changes: Any,
) -> Cells:
    """The table with other ages or years, in the first scenario and for the groups shown.

    The axes in `whole` keep all their labels.
    """
    scenario = shown.cells.labels["scenario"][0]
    table: Table = results.model.graphs[scenario].tables[shown.table.name]
    intervals = (f"{name}_{end}" for name in measures for end in ("low", "high"))
    measures = (*measures, *(name for name in intervals if name in table.offered()))
    table = table.but(measures=measures, **changes)
    parts = {scenario: results.engine.table(table)}
    cells = Cells.of(table_result(shown.table.block, {scenario: table}, parts))
    for axis, labels in shown.cells.labels.items():
        cells = cells if axis in (*BANDED_AXES, *whole) else cells.only(axis, labels)
    return cells


def _profile(shown: Shown, results: Results, names: dict[str, str], **changes: Any) -> Figure:
    """At the first and the last time shown."""
    time = [axis for axis in ("year", "born") if axis in shown.cells.labels]
    for axis in time:
        labels = shown.cells.labels[axis]
        ends = tuple(sorted({int(start_of(labels[0])), int(start_of(labels[-1]))}))
        changes["years" if axis == "year" else axis] = Years(points=ends, last=ends[-1])
    cells = cells_of(shown, results, list(names), **changes)
    found, charts = cut(cells, ("age", *time), shown.names_scenario), []
    for title, part in found.panels():
        lines = [
            replace(line_of(label, one, "age", name, colour), dashed=name == "f")
            for colour, (labels, one) in enumerate(part.groups(time))
            for name, words in names.items()
            for label in [", ".join(filter(None, (*map(full_label, time, labels), words)))]
        ]
        charts.append(Chart(title, tuple(lines)))
    note = sentences(found.facts, band_note(shown, found.cells, next(iter(names)), charts))
    return Figure(shown.name, "", "", note, "Age", "", tuple(charts), from_zero=True)
