"""Which charts come with each kind of table, and with each series."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from wltlang.diagnostics import WltError
from wltlang.engine.results import Results
from wltlang.model.graph import BASE
from wltlang.model.report import Report
from wltlang.report.assumptions import scenarios_of
from wltlang.report.charts.chart import Figure
from wltlang.report.charts.profiles import age_structure, survival
from wltlang.report.charts.series import series_figures
from wltlang.report.charts.trends import bars, trend
from wltlang.report.contents import Shown
from wltlang.report.headlines import leading_measures

Maker = Callable[[], list[Figure]]


def figures_of(results: Results, settings: Report, contents: Sequence[Shown]) -> list[Figure]:
    if settings.charts == "none":
        return []
    chosen = {named.name for named in settings.charts or ()}
    makers: list[tuple[str, Maker]] = []
    drawn: set[str] = set()
    for shown in contents:  # a table with several layouts is drawn with the first
        if shown.table.name not in drawn and (shown.table.name in chosen or not chosen):
            drawn.add(shown.table.name)
            makers += [(shown.name, maker) for maker in _of_table(shown, results)]
    for name, block in results.model.graphs[BASE].blocks.items():
        if block.keyword in ("decrement", "assumption") and (name in chosen or not chosen):
            makers.append((name, partial(series_figures, name, results, scenarios_of(results))))
    return [figure for name, maker in makers for figure in _made(name, maker)]


def _made(name: str, maker: Maker) -> list[Figure]:
    """A chart may need cells that no table did. If they are lacking, the page says so."""
    try:
        return maker()
    except WltError as problem:
        note = f"It would need more than the tables do: {problem.diagnostics[0].message}."
        return [Figure(name, "", f"A chart of “{name}” is left out.", note, "", "", ())]


def _of_table(shown: Shown, results: Results) -> Iterator[Maker]:
    word, cells = shown.table.table.word, shown.cells
    along = [axis for axis in ("year", "born", "age") if len(cells.labels.get(axis, ())) > 1]
    measures = leading_measures(shown)[:2]
    for measure in measures:
        if along:
            yield partial(trend, shown, measure, along[0], list(results.model.graphs))
        else:
            yield partial(bars, shown, measure)
    if word in ("life", "working_life", "multiple_decrement"):
        yield partial(survival, shown, results)
    elif word == "workforce":
        yield partial(age_structure, shown, results)
