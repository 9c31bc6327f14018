"""The survivors of a multistate table, stacked by state."""

from dataclasses import replace

import numpy as np

from wltlang.engine.results import Results
from wltlang.report.charts.chart import MOST_LINES, Chart, Figure, Line, sentences
from wltlang.report.charts.profiles import cells_of
from wltlang.report.charts.trends import cut, line_of
from wltlang.report.tables.cells import Cells
from wltlang.report.tables.contents import Shown
from wltlang.report.tables.headlines import middle_of

TOTAL = "total"


def stacked_states(shown: Shown, results: Results) -> list[Figure]:
    """At every age and in every state, whatever the table shows: the top is all who survive."""
    cells = cells_of(shown, results, ["l"], whole=["state"], ages=None)
    states = [label for label in cells.labels["state"] if label != TOTAL]
    if TOTAL in cells.labels["from"]:
        cells = cells.only("from", [TOTAL])
    middle = middle_of(cells)
    cells = cells.only("state", states).only("percentile", middle)
    found = cut(cells, ("age", "state"), shown.names_scenario)
    charts = tuple(Chart(title, _layers(part), is_stacked=True) for title, part in found.panels())
    each = f"Each layer is its own percentile {middle[0]} over the paths" if middle else ""
    up = f"People, of {dict(shown.table.table)['population'].radix:,.10g}"
    note = sentences(found.facts, each)
    title = "Survivors, by their state"
    return [Figure(shown.name, "states", title, note, "Age", up, charts, from_zero=True)]


def _layers(cells: Cells) -> tuple[Line, ...]:
    """Each line is the top of a state's layer."""
    each = enumerate(cells.groups(["state"]))
    lines = [line_of(state, part, "age", "l", colour) for colour, ((state,), part) in each]
    tops = np.cumsum([line.y for line in lines], axis=0)
    layers = [replace(line, y=top) for line, top in zip(lines, tops, strict=True)]
    if len(layers) > MOST_LINES:
        others = f"{len(layers) - MOST_LINES + 1} others"
        layers[MOST_LINES - 1 :] = [replace(layers[-1], label=others, colour=MOST_LINES - 1)]
    return tuple(layers)
