"""Population pyramids: men to the left, women to the right, and age upwards."""

from collections.abc import Sequence

import numpy as np

from wltlang.arrays import Floats
from wltlang.bands import SEXES
from wltlang.engine.results import Results, table_result
from wltlang.model.randomness import with_paths
from wltlang.model.ranges import Years
from wltlang.model.table import Table
from wltlang.report.charts.chart import Chart, Figure, Line, Pyramid, merged, sentences
from wltlang.report.charts.trends import cut, line_of
from wltlang.report.figures import full_label, sentence
from wltlang.report.tables.cells import Cells, edges_of, start_of
from wltlang.report.tables.contents import Shown

_PATHS = 2_000  # with all of them, the pyramids would take as long as the tables
_MOST_SCENARIOS = 4


def pyramids(shown: Shown, results: Results) -> list[Figure]:
    """In the first and the last year shown. The first scenario is filled, and others outlined."""
    scenarios = shown.cells.labels["scenario"]
    cells = _by_sex_and_age(shown, results, scenarios[:_MOST_SCENARIOS])
    found = cut(cells, ("scenario", "year", "sex", "age"))
    groups = edges_of(cells.labels["age"])
    edges = np.array([*(first for first, _ in groups), groups[-1][1]], dtype=float)
    order = list(results.model.graphs)
    charts = [
        Chart(sentence(", ".join(filter(None, (group, year)))), pyramid=_pyramid(one, edges, order))
        for group, part in found.panels()
        for (year,), one in part.groups(["year"])
    ]
    first = results.model.graphs[scenarios[0]].tables[shown.table.name]
    paths = min(max(results.engine.paths(first), default=0), _PATHS)
    shading = f"Medians of {paths:,} paths, with lines from the 5th to the 95th percentile"
    last = cells.labels["age"][-1]
    note = sentences(
        found.facts,
        full_label("scenario", scenarios[0]) * (shown.names_scenario and len(scenarios) == 1),
        f"The labour force is that of scenario {scenarios[0]}"
        * ("labour_force" in cells.measures and len(scenarios) > 1),
        shading * bool(paths),
        f"The top bar holds everyone aged {last}" * last.endswith("+"),
        f"The first {_MOST_SCENARIOS} scenarios are drawn" * (len(scenarios) > _MOST_SCENARIOS),
    )
    title = "People by sex and age"
    return [Figure(shown.name, "pyramid", title, note, "People", "Age", tuple(charts))]


def _by_sex_and_age(shown: Shown, results: Results, scenarios: Sequence[str]) -> Cells:
    years = shown.cells.labels["year"]
    ends = {int(start_of(years[0])), int(start_of(years[-1]))}
    tables: dict[str, Table] = {}
    for scenario in scenarios:
        table = results.model.graphs[scenario].tables[shown.table.name]
        own: Years = dict(table)["years"]
        # A count with no year of its own is for the table's first, which must therefore stay.
        points = tuple(sorted({own.first, *ends.intersection(own.points)}))
        tables[scenario] = with_paths(table, _PATHS).but(
            years=Years(points=points, last=points[-1]),
            by=tuple(dict.fromkeys((*dict(shown.table.table)["by"], "sex", "age"))),
            measures=tuple(name for name in ("count", "labour_force") if name in table.offered()),
            percentiles=(5.0, 50.0, 95.0),
        )
    parts = {scenario: results.engine.table(table) for scenario, table in tables.items()}
    block = shown.table.block.model_copy(update={"node": tables[scenarios[0]]})
    cells = Cells.of(table_result(block, tables, parts)).only("year", map(str, ends))
    for axis, labels in shown.cells.labels.items():
        if axis not in ("sex", "age", "year", "percentile"):
            cells = cells.only(axis, labels)
    return cells


def _pyramid(cells: Cells, edges: Floats, order: Sequence[str]) -> Pyramid:
    def both_sexes(label: str, part: Cells, measure: str, colour: int) -> Line:
        men, women = (line_of("", part.only("sex", [x]), "age", measure, 0) for x in SEXES[:2])
        low, high = (
            np.concatenate([one.bands[0][end] if one.bands else one.y for one in (men, women)])
            for end in (0, 1)
        )
        bands = ((low, high),) if men.bands or women.bands else ()
        x, y = np.concatenate([men.x, women.x]), np.concatenate([men.y, women.y])
        return Line(label, x, y, colour, bands=bands)

    each = [(label, part) for (label,), part in cells.groups(["scenario"])]
    counts = merged([both_sexes(name, part, "count", order.index(name)) for name, part in each])
    works = "labour_force" in cells.measures
    return Pyramid(edges, counts, both_sexes("", each[0][1], "labour_force", 0) if works else None)
