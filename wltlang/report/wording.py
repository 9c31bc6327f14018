"""Values and futures in plain words. A method with no phrase here is told by its docstring."""

import inspect
import re
from collections.abc import Mapping

from wltlang.model.data import Column
from wltlang.model.futures.schedule import GrowPhase, Move, Phase, Rule, Schedule
from wltlang.model.graph import Graph
from wltlang.model.node import Node
from wltlang.model.ranges import Selector
from wltlang.model.series import Future
from wltlang.model.steps.extend_ages import ExtendAges
from wltlang.model.steps.functions import Function, Reduction
from wltlang.model.steps.interpolate import Interpolate
from wltlang.model.values import Arithmetic, Case, Cases, History, Select, Step, Value
from wltlang.report.figures import ordinal

_OPERATORS = {"+": ("+", 1), "-": ("−", 1), "*": ("×", 2), "/": ("÷", 2), "^": ("^", 3)}
_REDUCTIONS = {"max": "highest", "min": "lowest", "mean": "mean", "sum": "sum of every"}
_STEPS = {
    "clip": "kept within bounds",
    "shift": "shifted in time",
    "group_ages": "put into age groups",
    "split_ages": "split into single ages",
    "centre_ages": "centred on birthdays",
    "kernel_smooth": "smoothed",
    "normalise": "scaled to a total",
    "estimate_migration": "read as net migration from one year to the next",
    "fit_curve": "replaced by a fitted curve",
}
_FUTURES = {
    "trend": "the mean yearly change of the past",
    "block_bootstrap": "a block bootstrap of past changes",
    "autoregressive": "an autoregressive system",
    "lee_carter": "the Lee–Carter model",
    "mixture": "a mixture of projections",
    "entry_exit": "the cohort entry and exit method",
    "improve": "mortality improvement at a stated pace",
    "grow": "compound growth",
}


def written(node: Node, field: str = "") -> str:
    """As the spec has it, on one line and without its comments."""
    span = node.where.properties.get(field) if field else node.where.span
    return one_line(span.text) if span else ""


def one_line(text: str) -> str:
    lines = [line if '"' in line else line.partition("#")[0] for line in text.splitlines()]
    words = [" ".join(line.split()) for line in lines if line.strip()]
    joined = words[0] if words else ""
    for line in words[1:]:
        is_a_case = ":" in line and joined.count("{") > joined.count("}") and joined[-1] != "{"
        joined += f"; {line}" if is_a_case else f" {line}"
    return joined


def properties(node: Node, without: tuple[str, ...] = ()) -> list[str]:
    """`paths = 10_000`, for each property that the spec states."""
    pairs = ((name, written(node, field)) for name, field in node.properties().items())
    return [f"{name} = {text}" for name, text in pairs if text and name not in without]


def summary(node: Node) -> str:
    """The first sentence of a method's documentation."""
    return " ".join((inspect.getdoc(node) or "").split("\n\n")[0].split()).partition(". ")[0]


class Wording:
    """What has a name of its own is called by it, as it is described in its own place."""

    def __init__(self, graph: Graph) -> None:
        blocks = reversed(list(graph.blocks.values()))
        self._names: Mapping[int, str] = {id(block.node): block.name for block in blocks}

    def value(self, node: Value, spelled_out: bool = False) -> str:
        if not spelled_out and (name := self._names.get(id(node))):
            return f"“{name}”"
        if re.search(r"[\[,]\s*scenario\s", written(node)):  # the graph no longer says which
            return written(node)
        match node:
            case Column(data=data, name=name):
                block = f"“{data.where.name}”"
                return f"“{name}” from {block}" if name else f"the figures in {block}"
            case History(part=part):
                return "the last observed value" if part == "last" else "the observed values"
            case Select(of=of, selector=selector):
                return f"{self.value(of)} ({cells(selector)})"
            case Arithmetic(left=left, operator=operator, right=right):
                if not written(left):  # a minus sign
                    return f"−{self._operand(right, 3)}"
                sign, level = _OPERATORS[operator]
                return f"{self._operand(left, level)} {sign} {self._operand(right, level + 1)}"
            case Cases(cases=cases):
                ordered = sorted(cases, key=lambda case: _line_of(case, case.selector))
                return "; ".join(map(self._case, ordered))
            case Reduction(of=History(part="observed")) if node.over == ("year",):
                return f"the {_REDUCTIONS[node.word]} observed value"
            case Reduction() | Function():
                over = f" over {', '.join(node.over)}" if isinstance(node, Reduction) else ""
                return f"{node.word}({self.value(node.of)}){over}"
            case Step(of=of):
                first = self.value(of)
                first = f"({first})" if isinstance(of, Cases | Arithmetic) else first
                return f"{first}, {self._step(node)}"
        text = written(node)
        return "1 point" if text == "1 pp" else text.replace(" pp", " points")

    def _case(self, case: Case) -> str:
        value = self.value(case.value)
        if case.selector.is_otherwise:
            return f"otherwise {value}"
        return f"{value} {'for ' * bool(case.selector.terms)}{cells(case.selector)}"

    def _operand(self, node: Value, level: int) -> str:
        is_loose = _OPERATORS[node.operator][1] < level if isinstance(node, Arithmetic) else False
        is_phrase = isinstance(node, Cases | Step) and not isinstance(
            node, Select | Function | Reduction
        )
        is_bracketed = (is_loose or is_phrase) and id(node) not in self._names
        return f"({self.value(node)})" if is_bracketed else self.value(node)

    def _step(self, node: Step) -> str:
        match node:
            case Interpolate():
                how = " in logarithms" if node.method == "log" else ""
                return f"interpolated{how} between {node.over}s"
            case ExtendAges(method="hold"):
                return "with the values at the youngest and oldest ages held beyond them"
            case ExtendAges(to=Value() as to):
                return f"extended in a straight line to {self.value(to)} at age {node.at}"
            case ExtendAges():
                curve = "line" if node.method == "linear" else f"{node.method.title()} curve"
                ages = written(node, "fit").replace("..", "–")
                return f"extended to older ages by a {curve} fitted to ages {ages}"
        return _with_properties(_STEPS.get(node.word, f"passed through {node.word}"), node, "of")

    def future(self, node: Future, spelled_out: bool = False) -> str:
        """What completes "After 2006 it …"."""
        name = "" if spelled_out else self._names.get(id(node), "")
        if isinstance(node, Schedule):
            return f"follows the schedule “{name}”"
        if name:
            method = f", {_FUTURES[node.word]}" if node.word in _FUTURES else ""
            return f"follows the projection “{name}”{method}"
        if node.word == "hold":
            return "stays at its last observed values"
        if node.word == "grow":
            return f"grows by {self.value(dict(node)['rate'])} a year"
        if node.word == "improve":
            field = "by" if dict(node)["by"] else "log_change"
            pace = "the share taken off each year" if field == "by" else "the yearly log change"
            words = f"changes at a stated pace, {pace} being {self.value(dict(node)[field])}"
            return _with_properties(words, node, field)
        if node.word == "percentile":
            of, level = dict(node)["of"], ordinal(f"{dict(node)['at']:g}")
            paths = f"“{of.where.name}”" if of.where.name else written(of)
            return f"follows the paths of {paths} at the {level} percentile of life expectancy"
        return _with_properties(f"follows {self.method(node)}", node)

    def method(self, node: Future) -> str:
        return _FUTURES.get(node.word, f"the method {node.word}")

    def rules(self, schedule: Schedule) -> list[str]:
        ordered = sorted(schedule.rules, key=lambda rule: _line_of(rule, rule.selector))
        return [self._rule(rule, len(ordered)) for rule in ordered]

    def _rule(self, rule: Rule, count: int) -> str:
        who = cells(rule.selector) if count > 1 or not rule.selector.is_otherwise else "everyone"
        return f"{who[:1].upper()}{who[1:]}: {', then '.join(map(self._phase, rule.phases))}."

    def _phase(self, phase: Phase) -> str:
        if isinstance(phase, Move):
            to = self.value(phase.to)
            if phase.word == "step":
                return f"jumps to {to} in {phase.end}"
            how = "in a straight line" if phase.word == "linear" else "by a constant factor"
            return f"moves {how} to {to} by {phase.end}"
        until = f" until {phase.end}" if phase.end else ""
        if isinstance(phase, GrowPhase):
            return f"grows by {self.value(phase.rate)} a year{until}"
        return f"stays as it is{until}"


def cells(selector: Selector) -> str:
    return str(selector).replace("..", "–")


def _line_of(node: Node, selector: Selector) -> tuple[bool, int]:
    return selector.is_otherwise, node.where.span.start if node.where.span else 0


def _with_properties(words: str, node: Node, *without: str) -> str:
    stated = properties(node, without)
    return f"{words} ({', '.join(stated)})" if stated else words
