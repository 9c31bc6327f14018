"""Evaluates each distinct node once, however many scenarios and tables rest on it."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar, cast

import numpy as np

from wltlang.arrays import Labelled
from wltlang.bands import Band
from wltlang.diagnostics import Diagnostic, WltError, error
from wltlang.model.catalogue import import_all
from wltlang.model.graph import Model
from wltlang.model.node import Node
from wltlang.model.table import Table
from wltlang.model.values import Value
from wltlang.units import Unit, UnitError

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])


@dataclass(frozen=True)
class Need:
    """What the user of a value asks of it."""

    years: Band | None = None  # futures run to the last of these; with none, history comes alone
    unit: Unit = Unit.UNKNOWN  # what the value will be used as
    fill: bool = True  # if false, ages are not extended and `age` and `year` are empty

    def but(self, **changes: Any) -> "Need":
        return replace(self, **changes)


@dataclass(frozen=True)
class Tabulation:
    """A table in one scenario. Its measures share their axes, and NaN is an empty cell."""

    measures: Mapping[str, Labelled]
    sparse: bool = False  # whether rows with no value at all are left out


_HANDLERS: dict[type[Node], Callable[..., Any]] = {}


def evaluates(*types: type[Node]) -> Callable[[F], F]:
    """Registers how a kind of node is evaluated.

    A value's handler is `(node, engine, need) -> Labelled`, a future's is
    `(node, engine, past) -> Labelled`, and a table's is `(node, engine) -> Tabulation`.
    """

    def register(handler: F) -> F:
        _HANDLERS.update(dict.fromkeys(types, handler))
        return handler

    return register


class Engine:
    def __init__(self, model: Model) -> None:
        import_all("wltlang.engine")
        self.model = model
        self.warnings: dict[Diagnostic, None] = {}
        self._results: dict[Hashable, Any] = {}

    def value(self, node: Value, need: Need = Need()) -> Labelled:
        found: Labelled = self.once((node.key, need), lambda: self.dispatch(node, need))
        place = node.where
        name = place.name or (" ".join(place.span.text.split()) if place.span else found.name)
        return found.but(name=name, span=place.span or found.span)

    def table(self, node: Table) -> Tabulation:
        found: Tabulation = self.once(node.key, lambda: self.dispatch(node))
        return found

    def dispatch(self, node: Node, *arguments: Any) -> Any:
        handler = next(_HANDLERS[cls] for cls in type(node).__mro__ if cls in _HANDLERS)
        try:
            # A bad cell is NaN, and is reported with its cause if a table needs it.
            with np.errstate(all="ignore"):
                return handler(node, self, *arguments)
        except UnitError as problem:
            raise error("E301", problem.message, node.where.span, problem.fix) from None
        except WltError as problem:
            raise problem.at(node.where.span) from None

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Remembers a result, or the error that it ended in."""
        if key not in self._results:
            try:
                self._results[key] = compute()
            except WltError as problem:
                self._results[key] = problem
        if isinstance(found := self._results[key], WltError):
            raise found
        return cast(T, found)

    def warn(self, *warnings: Diagnostic) -> None:
        self.warnings.update(dict.fromkeys(warnings))
