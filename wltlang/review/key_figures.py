"""What a spec's author cares about: its reports' headlines, its `expect` lines, its last tables."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from wltlang.compiler import Compiled
from wltlang.grammar import syntax as s
from wltlang.model.graph import BASE, Model
from wltlang.model.report import Layout, Report
from wltlang.model.table import Table
from wltlang.review.facts import written


@dataclass(frozen=True)
class KeyFigure:
    name: str  # as it is written
    role: Literal["headline", "expect"]
    syntax: s.Syntax


def key_figures(compiled: Compiled) -> list[KeyFigure]:
    """Headlines first. A figure that is written twice is given once."""
    found = [KeyFigure(written(one), "headline", one) for one in _headlines(compiled)]
    found += [
        KeyFigure(written(line.value), "expect", line.value) for line in compiled.spec.expects
    ]
    by_name: dict[str, KeyFigure] = {}
    for figure in found:
        by_name.setdefault(figure.name, figure)
    return list(by_name.values())


def _headlines(compiled: Compiled) -> Iterator[s.Syntax]:
    for name, block in compiled.model.graphs[BASE].blocks.items():
        definition = compiled.base.shared.definitions[name]
        is_report = isinstance(block.node, Report) and isinstance(block.node.headlines, tuple)
        if is_report and isinstance(definition, s.Block):
            for line in definition.properties:
                if line.words == ("headlines",):
                    yield from s.items_of(compiled.base.expanded(line.value))


def final_tables(model: Model) -> set[str]:
    """Those that no other table reads, and those that a report lists."""
    read: set[str] = set()
    for graph in model.graphs.values():
        for name, table in graph.tables.items():
            read |= {node.where.name for node in table.walk() if isinstance(node, Table)} - {name}
    blocks = model.graphs[BASE].blocks
    reports = (block.node for block in blocks.values() if isinstance(block.node, Report))
    listed = (blocks[named.name] for report in reports for named in report.tables or ())
    shown = {b.node.table.name if isinstance(b.node, Layout) else b.name for b in listed}
    return (set(model.graphs[BASE].tables) - read) | shown
