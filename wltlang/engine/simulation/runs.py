"""A whole run of a model that may be stochastic."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from wltlang.diagnostics import Diagnostic, WltError
from wltlang.engine.evaluator import Engine, Tabulation
from wltlang.engine.percentiles import percentile_axis, repeated
from wltlang.engine.results import Results, TableResult
from wltlang.engine.run import run
from wltlang.model.node import Node


def rehearse_and_run(
    engine: Engine,
    scenarios: Sequence[str] = (),
    tables: Sequence[str] = (),
    errors: Iterable[Diagnostic] = (),
    fragments: Iterable[Node] = (),
) -> Results:
    """As `run`, but every error is found before anything is simulated, and tables share paths."""
    with engine.rehearsal():
        results = run(engine, scenarios, tables, errors, fragments)
        stochastic = {name for name in results.tables if _is_stochastic(name, engine)}
        is_final = not engine.has_stand_ins
    if not is_final:
        graphs = engine.model.graphs
        shown = (graphs[s].tables[name] for name, t in results.tables.items() for s in t.scenarios)
        engine.simulate_together(shown)
        results = run(engine, scenarios, tables)
    even = {name: _with_percentiles(results.tables[name], engine) for name in stochastic}
    return replace(results, tables={**results.tables, **even})


def _is_stochastic(name: str, engine: Engine) -> bool:
    """In any scenario that it shows, chosen or not, so that a table always has the same columns."""
    for scenario, graph in engine.model.graphs.items():
        table = graph.tables[name]
        if engine.paths(table) and scenario in (table.scenarios or [scenario]):
            with suppress(WltError):  # of a scenario that was not asked for
                if _has_percentiles(engine.table(table)):
                    return True
    return False


def _has_percentiles(part: Tabulation) -> bool:
    return any("percentile" in value.names for value in part.measures.values())


def _with_percentiles(result: TableResult, engine: Engine) -> TableResult:
    parts = dict(result.scenarios)
    for scenario, part in parts.items():
        if not _has_percentiles(part):
            axis = percentile_axis(engine.model.graphs[scenario].tables[result.name].percentiles)
            measures = {name: repeated(value, axis) for name, value in part.measures.items()}
            parts[scenario] = replace(part, measures=measures)
    return replace(result, scenarios=parts)
