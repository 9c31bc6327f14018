"""Where a figure comes from: each formula, and each input down to a spec line or a data row."""

import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from wltlang.arrays import PATH, Cell, Input, Labelled, Origin, describe_cell
from wltlang.compiler import Compiled
from wltlang.diagnostics import Diagnostic, Span, WltError
from wltlang.engine.evaluator import Compute, Engine
from wltlang.engine.percentiles import at_median
from wltlang.engine.run import figure, run
from wltlang.engine.simulation.simulator import Simulator
from wltlang.grammar import syntax as s
from wltlang.model.data import File
from wltlang.model.series import Future
from wltlang.model.values import Value
from wltlang.review.facts import written
from wltlang.review.figures import compile_figure, parse_figure

MOST_STEPS = 100_000  # followed in search of every source
COMMAND_LINE = "FIGURE"  # the name of the source that the figure itself is read from
_LONGEST_NAME = 60
# Columns that a working life table computes and does not offer.
_UNLISTED = {
    "TF": "person-years still to be worked",
    "T": "person-years still to live",
    "a": "years lived at this age by those who die at it",
    "d": "deaths",
}


@dataclass(eq=False)
class Step:
    """One number. A value that only hands on another's is no step of its own."""

    name: str  # as what it is used
    own_name: str  # where it is made, without its cell
    same_as: str  # where it is made, if that reads differently
    value: float
    origin: Origin
    span: Span | None  # its data row or its rule; failing that, where its value is written
    lines: tuple[Span, ...]  # of the spec, which it passes through
    tracer: "Tracer" = field(repr=False)

    @cached_property
    def inputs(self) -> list["Step"]:
        return [self.tracer.step(source) for source in self.origin.inputs]

    @property
    def kind(self) -> str:
        """Its series or column, whichever cell or version of it this is."""
        return self.own_name.removeprefix("baseline ").removeprefix("unchanged ")

    @property
    def is_row(self) -> bool:
        return self.origin.how == "observed" and self.origin.span is not None

    def behind(self) -> Iterator["Step"]:
        """Itself and all that it rests on, each once."""
        seen, waiting = {self}, [self]
        while waiting:
            yield (step := waiting.pop())
            new = [one for one in dict.fromkeys(step.inputs) if one not in seen]
            seen.update(new)
            waiting += reversed(new)


class Tracer:
    """Gives one step for each number, however many others rest on it."""

    def __init__(self) -> None:
        self._steps: dict[Hashable, Step] = {}

    def step(self, source: Input, name: str = "") -> Step:
        value, cell = source
        number = value.at(cell)
        key = _named(*source), value.span, _own(value, cell).get(PATH), repr(number)
        if value.name and key in self._steps:
            return self._steps[key]
        chain = [source]
        while (origin := value.trace(cell)).formula == "{0}" and origin.how == "computed":
            value, cell = origin.inputs[0]
            chain.append(origin.inputs[0])
        # A block or a column says more than the text of the step that hands its value on.
        named = [one for one in chain if _is_plain(one.value.name)]
        named = named or [one for one in chain if one.value.name][-1:] or chain
        name, made = name or _named(*named[0]), _named(*named[-1])
        places = (one.value.span for one in chain)
        spans = tuple(span for span in places if span and span.source.name != COMMAND_LINE)
        span = origin.span or (spans[-1] if spans else None)
        same_as = made if made != name else ""
        step = Step(name, named[-1].value.name, same_as, number, origin, span, spans, self)
        return self._steps.setdefault(key, step) if source.value.name else step


def _is_plain(name: str) -> bool:
    return all(part.isidentifier() for part in re.split(r"[. ]", name))


def _own(value: Labelled, cell: Cell) -> dict[str, int | str]:
    return {axis: cell[axis] for axis in value.names if axis in cell}


def _named(value: Labelled, cell: Cell) -> str:
    name = value.name
    at = describe_cell({axis: x for axis, x in _own(value, cell).items() if axis != PATH})
    if len(name) > _LONGEST_NAME and at:
        name = f"{name[: _LONGEST_NAME - 1]}…"
    if at and not _is_plain(name):
        name = name and f"({name})"
    return f"{name}[{at}]" if at and name else name


@dataclass(frozen=True)
class Fit:
    """A projection, and the files that it learns from as a whole, so that no trace leads there."""

    name: str
    span: Span | None
    files: tuple[Path, ...]


@dataclass(frozen=True)
class ScenarioLine:
    scenario: str
    text: str
    span: Span


@dataclass(frozen=True)
class Explanation:
    root: Step
    scenario: str
    meanings: dict[str, str]  # of tables' measures, by name
    fits: tuple[Fit, ...]
    warnings: tuple[Diagnostic, ...]
    changes: tuple[ScenarioLine, ...]  # those that the figure rests on


def explain(compiled: Compiled, text: str, scenario: str, compute: Compute) -> Explanation:
    engine = Simulator(compiled.model, compute)
    if compiled.errors:
        with engine.rehearsal():
            run(engine, (), (), compiled.errors, compiled.fragments)
    syntax = parse_figure(text, COMMAND_LINE)
    node = compile_figure(syntax, compiled, scenario)
    try:
        value = _checked(node, engine)
    except WltError as problem:
        raise problem.at(syntax.span) from None
    cell = {axis.name: axis.label(0) for axis in value.axes}
    root = Tracer().step(Input(value, cell), " ".join(text.split()))
    meanings: dict[str, str] = {}
    for name, table in compiled.model.graphs[scenario].tables.items():
        own = {**_UNLISTED, **{m: symbol.meaning for m, symbol in table.offered().items()}}
        meanings |= {f"{name}.{measure}": meaning for measure, meaning in own.items()}
    changes = tuple(_scenario_lines(node, compiled))
    return Explanation(root, scenario, meanings, _fits(node), tuple(engine.warnings), changes)


def _scenario_lines(node: Value, compiled: Compiled) -> Iterator[ScenarioLine]:
    """A scenario's line is behind a node if any part of the node was read from that line."""
    places = {
        span for one in node.walk() for span in (one.where.span, *one.where.properties.values())
    }
    for name, scenario in compiled.spec.scenarios.items():
        for line in scenario.properties if isinstance(scenario, s.Block) else ():
            own = line.span
            within = (
                x for x in places if x and x.source is own.source and own.start <= x.start < own.end
            )
            if any(within):
                yield ScenarioLine(name, written(line), own)


def _fits(node: Value) -> tuple[Fit, ...]:
    found = []
    for future in (one for one in node.walk() if isinstance(one, Future)):
        if series := getattr(future, "learn_from", None):
            files = dict.fromkeys(one.path for one in series.walk() if isinstance(one, File))
            found.append(Fit(future.where.name or future.word, future.where.span, tuple(files)))
    return tuple(dict.fromkeys(found))


def _checked(node: Value, engine: Engine) -> Labelled:
    with engine.rehearsal():  # so that a slip in the selection costs no simulation
        figure(at_median(node, engine), node.where.span)
    return at_median(node, engine)
