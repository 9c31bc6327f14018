"""Which charts come with each kind of table, and with each series."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from wltlang.diagnostics import WltError
from wltlang.engine.results import Results
from wltlang.model.graph import BASE
from wltlang.model.report import Report
from wltlang.report.charts.chart import Figure
from wltlang.report.charts.profiles import age_structure, exits_by_cause, survival, with_history
from wltlang.report.charts.pyramids import pyramids
from wltlang.report.charts.residuals import heat_maps
from wltlang.report.charts.series import series_figures
from wltlang.report.charts.states import stacked_states
from wltlang.report.charts.trends import bars, together, trend
from wltlang.report.charts.waterfalls import by_age, sources, sweeps, waterfalls
from wltlang.report.documents.assumptions import scenarios_of
from wltlang.report.tables.contents import Shown, summed
from wltlang.report.tables.headlines import leading

Maker = Callable[[], list[Figure]]
_FLOWS = {"expected": "expected", "value": "discounted"}


def figures_of(results: Results, settings: Report, contents: Sequence[Shown]) -> list[Figure]:
    if settings.charts == "none":
        return []
    chosen = {named.name for named in settings.charts or ()}
    makers: list[tuple[str, Maker]] = []
    drawn: set[str] = set()
    for shown in contents:  # a table with several layouts is drawn with the first
        if shown.table.name not in drawn and (shown.table.name in chosen or not chosen):
            drawn.add(shown.table.name)
            makers += [(shown.name, maker) for maker in _of_table(summed(shown, results), results)]
    for name, block in results.model.graphs[BASE].blocks.items():
        if block.keyword in ("decrement", "assumption") and (name in chosen or not chosen):
            makers.append((name, partial(series_figures, name, results, scenarios_of(results))))
    return [figure for name, maker in makers for figure in _made(name, maker)]


def _made(name: str, maker: Maker) -> list[Figure]:
    """A chart may need cells that no table did. If they are lacking, the page says so."""
    try:
        with np.errstate(all="ignore"):  # as in the engine, a bad cell is a gap
            return maker()
    except WltError as problem:
        note = f"It would need more than the tables do: {problem.diagnostics[0].message}."
        return [Figure(name, "", f"A chart of “{name}” is left out.", note, "", "", ())]


def _of_table(shown: Shown, results: Results) -> list[Maker]:
    table, measures = shown.table.table, list(shown.styles)
    match table.word:
        case "sensitivity":
            return [partial(sweeps, shown, list(results.model.graphs))]
        case "comparison" | "decomposition":
            return [partial(waterfalls, shown), partial(by_age, shown)]
        case "uncertainty":
            return [partial(sources, shown, list(results.model.graphs))]
        case "multiple_decrement":
            return [partial(survival, shown, results), partial(exits_by_cause, shown, results)]
        case "entry_exit":
            rates = {name: name for name in measures if name != "step"}
            return [partial(together, shown, rates, "age", "Entry and exit", "Share, per step")]
        case "fit" if "residual" in measures:
            return [partial(heat_maps, shown)]
        case "multistate":
            return [partial(stacked_states, shown, results)]
        case "cash_flows":
            names = {name: words for name, words in _FLOWS.items() if name in measures}
            return [partial(together, shown, names, "duration", "Cash flows", "Amount a year")]
        case "fit_curve":  # its coefficients share no scale
            return []
        case "mortality_index":
            names = {name: name for name in measures}
            return [partial(together, shown, names, "year", "Indexes of mortality", "Index")]
        case "dependency" if "total" in shown.cells.labels.get("sex", ()):
            shown = replace(shown, cells=shown.cells.only("sex", ["total"]))
    drawn = leading(table, [name for name in measures if not name.endswith("_se")])[:2]
    drawn += [name for name in _fanned(shown) if name not in drawn]
    makers: list[Maker] = [partial(_of_measure, shown, name, results) for name in drawn]
    if table.word in ("life", "working_life"):
        makers.append(partial(survival, shown, results))
    elif table.word == "workforce":
        makers.append(partial(age_structure, shown, results))
    elif table.word == "cohort_component":
        makers.append(partial(pyramids, shown, results))
    return makers


def _fanned(shown: Shown) -> list[str]:
    """The measures that the spec asks for by name, and that spread out over time."""
    table, cells = shown.table.table, shown.cells
    is_chosen = table.measures or table.word == "measures"
    if not is_chosen or not {"year", "born"}.intersection(cells.varying()):
        return []
    levels = [level for level in cells.labels.get("percentile", ()) if level]
    low, high = (cells.only("percentile", end).measures for end in (levels[:1], levels[-1:]))
    names = [name for name in shown.styles if not name.endswith("_se")] if levels else []
    return [name for name in names if (np.abs(high[name] - low[name]) > 0).any()]


def _of_measure(shown: Shown, measure: str, results: Results) -> list[Figure]:
    along = [axis for axis in ("year", "born", "age") if axis in shown.cells.varying()]
    if not along or shown.table.table.word == "backtest":
        return bars(shown, measure)
    figures = trend(shown, measure, along[0], list(results.model.graphs))
    return [with_history(figure, shown, measure, results) for figure in figures]
