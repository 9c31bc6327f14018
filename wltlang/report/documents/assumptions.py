"""A spec's assumptions in plain words, each with its source."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from wltlang.diagnostics import WltError
from wltlang.engine.dates import latest
from wltlang.engine.evaluator import Engine
from wltlang.engine.results import Results
from wltlang.engine.series import history_of
from wltlang.limits import LAST_YEAR
from wltlang.model.catalogue import descriptions
from wltlang.model.data import Data
from wltlang.model.futures.schedule import Schedule
from wltlang.model.graph import BASE, Block, Graph
from wltlang.model.hiring import Hiring
from wltlang.model.node import Node
from wltlang.model.population import Population
from wltlang.model.series import Decrement, Future, Series
from wltlang.model.transition import Transition
from wltlang.model.values import Value
from wltlang.report.wording import Wording, one_line, properties, summary, written

_GROUPS = {
    "population": "Who is followed",
    "decrement": "Deaths and other exits",
    "transition": "Moves",
    "assumption": "Other assumptions",
    "let": "Named values",
    "schedule": "Futures",
    "projection": "Futures",
    "scenario": "Scenarios",
    "data": "Data",
}


class Statement(NamedTuple):
    keyword: str
    name: str
    sentences: tuple[str, ...]
    source: str  # its own, or else those of the data that it reads
    note: str


class Group(NamedTuple):
    title: str
    statements: tuple[Statement, ...]


def scenarios_of(results: Results) -> list[str]:
    """Those that the results show, in the spec's order."""
    shown = {name for table in results.tables.values() for name in table.scenarios}
    return [name for name in results.model.graphs if name in shown or not shown]


def assumptions_of(results: Results) -> list[Group]:
    graphs, engine = results.model.graphs, results.engine
    base = {
        name: Statement(
            block.keyword,
            name,
            tuple(_sentences(block, graphs[BASE], engine)),
            block.source or _sources(block, graphs[BASE]),
            block.note,
        )
        for name, block in graphs[BASE].blocks.items()
        if block.keyword in _GROUPS
    }
    scenarios = [_scenario(graphs[s], base, engine) for s in scenarios_of(results) if s != BASE]
    statements = [*base.values(), *scenarios]
    groups = (
        Group(title, tuple(one for one in statements if _GROUPS[one.keyword] == title))
        for title in dict.fromkeys(_GROUPS.values())
    )
    return [group for group in groups if group.statements]


def _sources(block: Block, graph: Graph) -> str:
    if not isinstance(block.node, Value):
        return ""
    read = {node.where.name for node in block.node.walk() if isinstance(node, Data)}
    sources = (other.source for name, other in graph.blocks.items() if name in read)
    return "; ".join(dict.fromkeys(filter(None, sources)))


def _scenario(graph: Graph, base: dict[str, Statement], engine: Engine) -> Statement:
    """Each block that it changes, in the words that then differ from the base's."""
    changes: dict[str, list[str]] = {}
    for change in graph.changes:
        changes.setdefault(change.partition("=")[0].partition(".")[0].strip(), []).append(change)
    sentences: list[str] = []
    for name, lines in changes.items():
        node = graph.blocks[name].node if name in graph.blocks else None
        words = _sentences(graph.blocks[name], graph, engine) if name in base else ()
        new = [_naming(name, line) for line in words if line not in base[name].sentences]
        is_told = new and name in base and base[name].keyword != "projection"
        sentences += new if is_told else [f"Sets {_explained(one_line(x), node)}" for x in lines]
    told = tuple(sentences) or ("The same as the base.",)
    return Statement("scenario", graph.scenario, told, graph.source, graph.note)


def _naming(name: str, sentence: str) -> str:
    """A sentence about a block, to be read away from it."""
    if sentence.startswith(("After ", "In later years ")):
        return sentence.replace(" it ", f" “{name}” ", 1)
    if sentence.startswith("Stands for "):
        return f"“{name}” is {sentence.removeprefix('Stands for ')}"
    return f"In “{name}”, {sentence[:1].lower()}{sentence[1:]}"


def _sentences(block: Block, graph: Graph, engine: Engine) -> Iterator[str]:
    node, words = block.node, Wording(graph)
    is_alias = block.keyword == "let" and node.where.name in set(graph.blocks) - {block.name}
    if is_alias:
        is_own = node is graph.blocks[node.where.name].node
        yield f"Stands for “{node.where.name}”{'' if is_own else ' in another scenario'}."
    elif isinstance(node, Population):
        yield from _population(node, words, _state_of(node, graph))
    elif isinstance(node, Series):
        yield from _series(node, words, engine)
    elif isinstance(node, Schedule):
        yield from words.rules(node)
    elif isinstance(node, Future):
        method = words.method(node)
        yield f"{method[:1].upper()}{method[1:]}. {summary(node).rstrip('.')}."
        yield from (_explained(line, node) for line in properties(node))
    elif isinstance(node, Data):
        yield f"Read from {_and([file.path.name for file in node.file])}."
        yield from _settings(properties(node, ("file",)))
    elif isinstance(node, Value):
        yield f"Stands for {words.value(node, spelled_out=True)}."


def _explained(setting: str, node: Node | None) -> str:
    """`block = 25`, with what the method's documentation says of it."""
    name = setting.partition("=")[0].strip().split(".")[-1]
    meaning = descriptions(type(node)).get(name, "") if isinstance(node, Future) else ""
    meaning = re.sub("`|; [^;]*by default.*", "", meaning.partition(". ")[0]).rstrip(".")
    return f"{setting}: {meaning[:1].lower()}{meaning[1:]}." if meaning else f"{setting}."


def _settings(stated: Sequence[str]) -> Iterator[str]:
    if stated:
        yield f"Settings: {'; '.join(stated)}."


def _state_of(population: Population, graph: Graph) -> str:
    """What its `participation` is the share of, if a table of it says."""
    own = (t for t in graph.tables.values() if getattr(t, "population", None) is population)
    state = next(filter(None, (getattr(table, "state", None) for table in own)), None)
    return f"who are {state}" if state else "in the labour force"


def _population(node: Population, words: Wording, state: str) -> Iterator[str]:
    names = {f"“{one.where.name}”": one.kind for one in node.decrements}
    moves = [name for name, kind in names.items() if kind == "net_migration"]
    causes = _and([name for name in names if name not in moves], "or")
    leave = f", who leave by {causes}" if causes else ""
    ages = str(node.ages.extent).replace("-", " to ").replace("+", " and over")
    yield f"People aged {ages}{leave}."
    if moves:
        yield f"They gain or lose by {_and(moves)}."
    for one in node.transitions:
        yield f"They change {one.along} by “{one.where.name}”."
    if written(node, "radix"):
        yield f"Life tables start from {node.radix:,.10g} people."
    told = {
        "participation": f"The share {state} is",
        "count": "Their number is",
        "earnings": "Earnings per person are",
        "entrants": "Those who join each year are",
        "fertility": "Yearly births per woman are",
        "start": "The mix of states at the first age is",
    }
    for field, opening in told.items():
        if isinstance(value := getattr(node, field), Value):
            yield f"{opening} {words.value(value)}."
    if isinstance(node.entrants, Hiring):
        yield f"They are hired by the rule {written(node, 'entrants')}."
    if node.entrants == "hold":
        yield "Each year as many join as were counted at the youngest age."
    yield from _settings(properties(node, ("ages", "decrements", "transitions", "radix", *told)))


def _series(node: Series, words: Wording, engine: Engine) -> Iterator[str]:
    if isinstance(node, Decrement) and node.deaths and node.exposure:
        ratio = f"{words.value(node.deaths)} divided by {words.value(node.exposure)}"
        yield f"The rate of {node.kind.replace('_', ' ')} is {ratio}."
    elif isinstance(node, Transition):
        subject = "The moves observed are" if node.count else f"The {node.given} of moving is"
        yield f"{subject} {words.value(getattr(node, node.given))}."
    else:
        cause = f" of {node.kind.replace('_', ' ')}" if isinstance(node, Decrement) else ""
        yield f"The {node.given}{cause} is {words.value(node.history)}."
    if node.future:
        year = last_observed(node, engine)
        yield f"{f'After {year}' if year else 'In later years'} it {words.future(node.future)}."
    yield from _settings(properties(node, ("future", *(n for one in node.one_of for n in one))))


def last_observed(series: Series, engine: Engine) -> int | None:
    try:
        with np.errstate(all="ignore"):  # as in the engine, a bad cell is a gap
            year = latest(history_of(series, engine)).as_of
    except WltError:  # only in a scenario that the run left out
        return None
    return year if year is not None and year < LAST_YEAR else None


def _and(items: Sequence[str], word: str = "and") -> str:
    return f"{', '.join(items[:-1])} {word} {items[-1]}" if len(items) > 1 else "".join(items)
