"""Checks that reports and layouts ask for what the tables have."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from wltlang.arrays import Bands, Labelled
from wltlang.diagnostics import Diagnostic, Span, WltError, listing, suggestion
from wltlang.engine.evaluator import Engine
from wltlang.engine.percentiles import at_median
from wltlang.engine.results import TableResult, axes_of
from wltlang.model.graph import BASE
from wltlang.model.ranges import Term
from wltlang.model.report import MEASURE, Arrangement, Layout, Report

_ANY_TABLE = ("scenario", "percentile")  # a change of future may add or remove the second


def report_errors(
    engine: Engine,
    tables: Mapping[str, TableResult],
    figure: Callable[[Labelled, Span | None], float],
) -> Iterator[Diagnostic]:
    """A block whose tables were not all built is passed over. `figure` reads a headline."""
    graph = engine.model.graphs[BASE]
    for block in graph.blocks.values():
        names: list[str] = []
        if isinstance(block.node, Layout):
            names = [block.node.table.name]
        elif isinstance(block.node, Report):
            listed = [named.name for named in block.node.tables or ()] or list(graph.tables)
            nodes = {name: graph.blocks[name].node for name in listed if name in graph.blocks}
            names = [n.table.name if isinstance(n, Layout) else name for name, n in nodes.items()]
        if isinstance(block.node, Arrangement) and names and set(names) <= set(tables):
            yield from _errors(block.node, [tables[name] for name in dict.fromkeys(names)])
            headlines = block.node.headlines if isinstance(block.node, Report) else None
            for value in headlines if isinstance(headlines, tuple) else ():
                try:
                    figure(at_median(value, engine), value.where.span)
                except WltError as problem:
                    yield from problem.diagnostics


def _errors(node: Arrangement, tables: Sequence[TableResult]) -> Iterator[Diagnostic]:
    owner = f"`{tables[0].name}` has no" if len(tables) == 1 else "no table shown has the"
    axes = [*(key for table in tables for key in table.keys), *_ANY_TABLE]
    measures = [name for table in tables for name in table.symbols]
    terms = node.select.terms if node.select else ()
    asked = [
        *(("axis", name, [*axes, MEASURE], node.where.of("rows")) for name in node.rows or ()),
        *(("axis", n, [*axes, MEASURE], node.where.of("columns")) for n in node.columns or ()),
        *(("axis", term.axis, axes, term.where.span) for term in terms),
        *(("measure", name, measures, node.where.of("measures")) for name in node.measures or ()),
        *(("measure", d.measure, measures, d.where.span) for d in node.decimals if d.measure),
    ]
    for noun, name, choices, span in asked:
        if name not in choices:
            yield Diagnostic("E841", f"{owner} {noun} `{name}`", span, suggestion(name, choices))
    for term in terms:
        yield from _absent_labels(term, tables, owner)


def _absent_labels(term: Term, tables: Sequence[TableResult], owner: str) -> Iterator[Diagnostic]:
    parts = [part for table in tables for part in table.scenarios.values()]
    axes = [axis for part in parts for axis in axes_of(part) if axis.name == term.axis]
    labels = [axis.label(i) for axis in axes for i in range(len(axis))]
    if term.axis == "scenario":
        labels = [name for table in tables for name in table.scenarios]
    if not labels:
        return
    names = list(dict.fromkeys(map(str, labels)))
    for name in term.names:
        if name not in names:
            message = f"{owner} {term.axis} `{name}`"
            yield Diagnostic("E841", message, term.where.span, suggestion(name, names))
    for band in term.bands:
        if not any(band.first <= int(label) <= band.last for label in labels):
            has = axes[0].describe() if isinstance(axes[0], Bands) else listing(names)
            message = f"{owner} {term.axis} {band}"
            yield Diagnostic("E841", message, term.where.span, f"choose from {has}")
