"""A fit's residuals as a heat map by age and year, in which cohorts show as diagonals."""

import numpy as np

from wltlang.arrays import Floats
from wltlang.report.charts.chart import Chart, Figure, Surface, sentences
from wltlang.report.charts.trends import cut
from wltlang.report.figures import full_label
from wltlang.report.tables.cells import Cells, edges_of
from wltlang.report.tables.contents import Shown

_MOST_SCENARIOS = 8


def heat_maps(shown: Shown) -> list[Figure]:
    """One figure for each scenario, since each may fit another model to other cells."""
    scenarios = shown.cells.labels["scenario"]
    figures = []
    for scenario in scenarios[:_MOST_SCENARIOS]:
        cells = shown.cells.only("scenario", [scenario])
        cells = cells.take(np.isfinite(cells.measures["residual"]))
        if not len(cells):
            continue
        found = cut(cells, ("age", "year"))
        charts = tuple(Chart(title, surface=_surface(part)) for title, part in found.panels())
        title = "Residuals" + f", {full_label('scenario', scenario)}" * shown.names_scenario
        more = f"The first {_MOST_SCENARIOS} scenarios are drawn"
        note = sentences(
            found.facts,
            "Red is more deaths than the model gives, blue fewer, and grey not fitted",
            more * (len(scenarios) > _MOST_SCENARIOS),
        )
        name = f"residuals {scenario}"
        figures.append(Figure(shown.name, name, title, note, "Year", "Age", charts))
    return figures


def _surface(cells: Cells) -> Surface:
    """Single years and ages, so that one that is left out of the fit shows as a gap."""
    (years, columns), (ages, rows) = (_singles(cells, axis) for axis in ("year", "age"))
    values = np.full((len(ages) - 1, len(years) - 1), np.nan)
    places = zip(cells.codes["age"], cells.codes["year"], cells.measures["residual"], strict=True)
    for age, year, residual in places:
        values[rows[age], columns[year]] = residual
    return Surface(years, ages, values)


def _singles(cells: Cells, axis: str) -> tuple[Floats, list[slice]]:
    """The edges of the single years or ages, and which of them each label covers."""
    spans = edges_of(cells.labels[axis])
    first, end = spans[0][0], spans[-1][1]
    covered = [slice(low - first, high - first) for low, high in spans]
    return np.arange(first, end + 1, dtype=float), covered
