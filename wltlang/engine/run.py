"""Runs a model: checks every block, builds the tables and judges the `expect` lines."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from wltlang.arrays import Labelled
from wltlang.diagnostics import Diagnostic, Span, WltError, error, listing, suggestion
from wltlang.engine.constant_columns import warn_of_constant_columns
from wltlang.engine.data import dataset
from wltlang.engine.evaluator import Engine, Need
from wltlang.engine.gaps import gap_error, has_no_meaning
from wltlang.engine.percentiles import at_median
from wltlang.engine.reports import report_errors
from wltlang.engine.results import Results, TableResult, Verdict, table_result
from wltlang.model.data import Column, Data
from wltlang.model.graph import BASE, Expect, Model
from wltlang.model.node import Node
from wltlang.model.series import Series
from wltlang.model.table import Measure
from wltlang.model.values import History, Value


class Findings:
    """The errors of a run. One fault met again in another table or scenario is listed once."""

    def __init__(self, errors: Iterable[Diagnostic] = ()) -> None:
        self.errors = list(errors)

    @contextmanager
    def recording(self, scenario: str = BASE) -> Iterator[None]:
        try:
            yield
        except WltError as problem:
            known = {(found.code, _place(found.span)) for found in self.errors}
            suffix = "" if scenario == BASE else f" (in scenario `{scenario}`)"
            self.errors += [
                replace(found, message=found.message + suffix)
                for found in problem.diagnostics
                if (found.code, _place(found.span)) not in known
            ]

    def raise_any(self) -> None:
        """Raises the errors, each file's in the order of its lines."""
        if self.errors:
            files = list(dict.fromkeys(_place(found.span)[0] for found in self.errors))
            places = {found: _place(found.span) for found in self.errors}
            raise WltError(
                *sorted(places, key=lambda d: (files.index(places[d][0]), places[d][1:]))
            )


def _place(span: Span | None) -> tuple[str, int, int]:
    return (span.source.name, span.line, span.column) if span else ("", 0, 0)


def run(
    engine: Engine,
    scenarios: Sequence[str] = (),
    tables: Sequence[str] = (),
    errors: Iterable[Diagnostic] = (),
    fragments: Iterable[Node] = (),
) -> Results:
    """The results for some scenarios and tables, or all. Raises every error that it can find.

    `errors` and `fragments` come from a compilation that failed, whose sound parts are checked.
    """
    model, findings = engine.model, Findings(errors)
    if not findings.errors:
        check_choice(model, scenarios, tables)
    chosen = [name for name in model.graphs if name in scenarios or not scenarios]
    check_inputs(engine, chosen, fragments, findings)
    results = {}
    for name in model.graphs[BASE].tables:
        if name in tables or not tables:
            with findings.recording():
                if found := _table(name, chosen, engine, findings):
                    results[name] = found
    verdicts = []
    for expect in model.expects:
        if set(expect.scenarios) <= set(chosen):
            with findings.recording(), _unless_hidden(expect, engine):
                verdicts.append(_judge(expect, engine))
    findings.errors += report_errors(engine, {} if scenarios else results, figure)
    findings.raise_any()
    return Results(model, results, tuple(verdicts), tuple(engine.warnings), engine)


def check_choice(model: Model, scenarios: Sequence[str], tables: Sequence[str]) -> None:
    known = model.graphs[BASE].tables
    for names, choices, noun in ((scenarios, model.graphs, "scenario"), (tables, known, "table")):
        for name in names:
            if name not in choices:
                fix = suggestion(name, choices, f"add a `{noun}` block to the spec")
                raise error("E200", f"there is no {noun} `{name}`", fix=fix)
    for name in tables:
        shown = known[name].scenarios
        if scenarios and shown and set(shown).isdisjoint(scenarios):
            message = f"`{name}` is shown only for {listing(shown)}"
            fix = f"choose one of those, or add `{scenarios[0]}` to its `scenarios`"
            raise error("E420", message, known[name].where.of("scenarios"), fix)


def check_inputs(
    engine: Engine, scenarios: Sequence[str], fragments: Iterable[Node], findings: Findings
) -> None:
    """Evaluates every value that rests on no table, each alone, so that no error hides another."""
    graphs = engine.model.graphs
    roots = [
        (s, block.node) for s in scenarios if s in graphs for block in graphs[s].blocks.values()
    ]
    roots += [(BASE, node) for node in (*engine.model.expects, *fragments)]
    seen: set[int] = set()
    later: set[str] = set()  # nodes that need a table, or a series to fill in their history
    for scenario, root in roots:
        for node in root.walk(seen):
            inputs = [node.history] if isinstance(node, Series) else node.children
            if isinstance(node, Measure | History) or any(child.key in later for child in inputs):
                later.add(node.key)
            elif isinstance(node, Data | Value):
                with findings.recording(scenario), engine.rehearsal():
                    _check(node, node is root, engine)


def _check(node: Data | Value, is_named: bool, engine: Engine) -> None:
    if isinstance(node, Data):
        dataset(node, engine)
    elif isinstance(node, Column):
        engine.dispatch(node, Need())  # not from the cache, so that each slip has its own place
    elif is_named or isinstance(node, Series) or any(isinstance(c, Column) for c in node.children):
        engine.value(node)


def _table(
    name: str, scenarios: Sequence[str], engine: Engine, findings: Findings
) -> TableResult | None:
    tables, parts = {}, {}
    for scenario in scenarios:
        table = engine.model.graphs[scenario].tables.get(name)
        if table and (table.scenarios is None or scenario in table.scenarios):
            tables[scenario] = table
            with findings.recording(scenario), _within_memory(name, table.where.span):
                parts[scenario] = engine.table(table)
                warn_of_constant_columns(table, parts[scenario], engine)
    if len(parts) > 1 and all({"aic", "bic"} & {*part.measures} for part in parts.values()):
        from wltlang.engine.tables.fit import warn_of_unlike_fits

        warn_of_unlike_fits({scenario: tables[scenario] for scenario in parts}, engine)
    return table_result(engine.model.graphs[BASE].blocks[name], tables, parts) if parts else None


@contextmanager
def _within_memory(name: str, span: Span | None) -> Iterator[None]:
    try:
        yield
    except MemoryError as problem:
        shape = getattr(problem, "shape", None)  # NumPy says what it could not make
        size = f", for {math.prod(shape):,} cells in one of its values" if shape else ""
        message = f"table `{name}` needs more memory than there is{size}"
        raise error("E901", message, span, "select fewer years, ages or groups") from None


@contextmanager
def _unless_hidden(expect: Expect, engine: Engine) -> Iterator[None]:
    """Asking a table for other rows with `--set` is no error in the lines about its usual ones."""
    try:
        yield
    except WltError as problem:
        if not expect.may_be_hidden or problem.diagnostics[0].code not in ("E406", "E407", "E421"):
            raise
        message = f"this is not judged: after `--set`, {problem.diagnostics[0].message}"
        fix = "run without that change to judge it"
        engine.warn(Diagnostic("W405", message, expect.where.span, fix, severity="note"))


def _judge(expect: Expect, engine: Engine) -> Verdict:
    found = figure(at_median(expect.value, engine), expect.where.of("value"))
    target = figure(at_median(expect.target, engine), expect.where.of("target"))
    return Verdict(expect, found, target, expect.within * (abs(target) if expect.relative else 1))


def figure(value: Labelled, span: Span | None) -> float:
    """The one number in a value; NaN where it has no meaning."""
    if free := [axis for axis in value.axes if len(axis) != 1]:
        choices = "; ".join(f"{axis.name} has {axis.describe()}" for axis in free)
        message = f"this is {value.values.size:,} figures, not one"
        raise error("E421", message, span, f"select one label on each axis: {choices}")
    cell = {axis.name: axis.label(0) for axis in value.axes}
    if math.isnan(number := value.at(cell)) and not has_no_meaning(value, cell):
        raise gap_error(value, cell, span)
    return number
