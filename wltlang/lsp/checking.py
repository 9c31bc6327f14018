"""The errors that only the data can show. Files are read once, however often the spec changes."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from wltlang.compiler import Compiled
from wltlang.data.request import Dataset
from wltlang.diagnostics import Diagnostic, WltError
from wltlang.engine.data import dataset
from wltlang.engine.evaluator import Engine
from wltlang.engine.run import run
from wltlang.engine.simulation.simulator import Simulator
from wltlang.model.data import Data
from wltlang.model.node import Node

_KEPT = 16  # datasets


class Outdated(Exception):
    """The spec was edited while it was being checked."""


class _YieldingEngine(Simulator):
    """Stops at the next node, so that a check never slows the answer to an edit."""

    is_outdated: Callable[[], bool]

    def dispatch(self, node: Node, *arguments: Any) -> Any:
        if self.is_outdated():
            raise Outdated
        return super().dispatch(node, *arguments)


class Checker:
    def __init__(self) -> None:
        self._datasets: dict[tuple[object, ...], Dataset] = {}

    def dataset(self, node: Data, compiled: Compiled) -> Dataset | None:
        """Nothing, where the file has an error."""
        key = (node.key, *(file.path for file in node.file))
        try:
            found = self._datasets.pop(key, None) or dataset(node, Engine(compiled.model))
        except WltError:
            return None
        self._datasets = dict([*self._datasets.items(), (key, found)][-_KEPT:])
        return found

    def check(self, compiled: Compiled, is_outdated: Callable[[], bool]) -> tuple[Diagnostic, ...]:
        """What `wltlang check` would say."""
        engine = _YieldingEngine(compiled.model)
        engine.is_outdated = is_outdated
        blocks = (b for graph in compiled.model.graphs.values() for b in graph.blocks.values())
        for node in dict.fromkeys(block.node for block in blocks):
            if isinstance(node, Data) and (found := self.dataset(node, compiled)):
                engine.once(node.key, partial(replace, found))
                engine.warn(*(replace(w, span=w.span or node.where.span) for w in found.warnings))
        try:
            with engine.rehearsal():
                return run(engine, (), (), compiled.errors, compiled.fragments).warnings
        except WltError as problem:
            return (*problem.diagnostics, *engine.warnings)
