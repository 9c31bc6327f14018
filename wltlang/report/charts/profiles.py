"""Curves over every age, which the table itself may show only a few of."""

from dataclasses import replace
from typing import Any

from wltlang.bands import OPEN
from wltlang.engine.results import Results, table_result
from wltlang.model.ranges import Ages, Years
from wltlang.model.table import Table
from wltlang.report.cells import Cells, start_of
from wltlang.report.charts.chart import Chart, Figure, sentences
from wltlang.report.charts.trends import band_note, cut, line_of
from wltlang.report.contents import Shown
from wltlang.report.figures import full_label


def survival(shown: Shown, results: Results) -> list[Figure]:
    """Survivors, and for a working life table those in the labour force."""
    table = shown.table.table
    ages: Ages | None = dict(table)["ages"]
    works = table.word == "working_life"
    # Participation need not be known below the first age shown.
    every = Ages(points=(ages.first,), last=OPEN) if ages and works else None
    names = {"l": "alive", "f": "in the labour force"} if works else {"l": ""}
    figure = _profile(shown, results, names, ages=every)
    title = "Survivors, and those of them in the labour force" if works else "Survivors"
    radix = dict(table)["population"].radix
    return [replace(figure, name="survival", title=title, up=f"People, of {radix:,.10g}")]


def age_structure(shown: Shown, results: Results) -> list[Figure]:
    by: tuple[str, ...] = dict(shown.table.table)["by"]
    figure = _profile(shown, results, {"count": ""}, by=tuple(dict.fromkeys((*by, "age"))))
    return [replace(figure, name="by age", title="People by age", up="People")]


def _profile(shown: Shown, results: Results, names: dict[str, str], **changes: Any) -> Figure:
    """In the first scenario, at the first and the last time shown."""
    time = [axis for axis in ("year", "born") if axis in shown.cells.labels]
    scenario = shown.cells.labels["scenario"][0]
    table: Table = results.model.graphs[scenario].tables[shown.table.name]
    for axis in time:
        labels = shown.cells.labels[axis]
        ends = tuple(sorted({int(start_of(labels[0])), int(start_of(labels[-1]))}))
        changes["years" if axis == "year" else axis] = Years(points=ends, last=ends[-1])
    intervals = (f"{name}_{end}" for name in names for end in ("low", "high"))
    table = table.but(measures=(*names, *(n for n in intervals if n in table.offered())), **changes)
    parts = {scenario: results.engine.table(table)}
    cells = Cells.of(table_result(shown.table.block, {scenario: table}, parts))
    for axis, labels in shown.cells.labels.items():
        cells = cells if axis in ("age", *time) else cells.only(axis, labels)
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
