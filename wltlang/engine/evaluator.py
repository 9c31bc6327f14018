"""Evaluates each distinct node once, however many scenarios and tables rest on it."""

import copy
from collections import ChainMap
from collections.abc import Callable, Hashable, Iterator, Mapping, MutableMapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, Self, TypeVar, cast

import numpy as np

from wltlang.arrays import Labelled
from wltlang.bands import Band
from wltlang.diagnostics import Diagnostic, WltError, error
from wltlang.model.discovery import import_handlers
from wltlang.model.graph import Model
from wltlang.model.node import Node
from wltlang.model.randomness import paths_of, selects_percentile
from wltlang.model.series import Series
from wltlang.model.table import Table
from wltlang.model.values import Arithmetic, Select, Value
from wltlang.units import Unit, UnitError

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])


@dataclass(frozen=True)
class Need:
    """What the user of a value asks of it."""

    years: Band | None = None  # futures run to the last of these; with none, history comes alone
    unit: Unit = Unit.UNKNOWN  # what the value will be used as
    fill: bool = True  # if false, ages are not extended and `age` and `year` are empty
    only: tuple[int, ...] | None = (
        None  # of `years`, all that are read; a simulation builds no more
    )

    def but(self, **changes: Any) -> "Need":
        if "years" in changes:
            changes.setdefault("only", None)
        return replace(self, **changes)


@dataclass(frozen=True)
class Compute:
    """Where simulations run. No result depends on it."""

    workers: int | None = None  # threads; by default one for each core
    scheduler: str | None = None  # the address of a Dask cluster
    progress: Callable[[str, int, int], None] | None = None  # told a name, paths done, and in all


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


def named_after(value: Labelled, node: Value) -> Labelled:
    """A result is shared by equal nodes, so it takes its name and place from the one that asks."""
    return value.but(name=node.where.written or value.name, span=node.where.span or value.span)


class Engine:
    """A random value or table comes out of this as percentiles, on a `percentile` axis.

    They are found by evaluating it in a `BatchEngine` for each batch of paths, where it has one
    more axis. Handlers are the same in both.
    """

    def __init__(self, model: Model, compute: Compute = Compute()) -> None:
        self.model, self.compute = model, compute
        self.warnings: dict[Diagnostic, None] = {}
        self.is_rehearsal = False
        self._results: MutableMapping[Hashable, Any] = {}
        self._paths: dict[str, frozenset[int]] = {}
        self._provisional: set[Hashable] = set()
        self._stand_ins = [0]  # how often one was used, here or in a scratch copy

    def paths(self, node: Node) -> frozenset[int]:
        """The numbers of paths behind a node. Empty, and so false, where it is not random."""
        return paths_of(node, self._paths)

    def value(self, node: Value, need: Need = Need()) -> Labelled:
        if need.only is not None and not isinstance(node, Series | Select | Arithmetic):
            need = need.but(only=None)  # a step may read the years in between
        return named_after(self._value(node, need), node)

    def _value(self, node: Value, need: Need) -> Labelled:
        from wltlang.engine.simulation import summaries

        if self.paths(node) or (selects_percentile(node) and any(map(self.paths, node.children))):
            return self.once((node.key, need), lambda: summaries.of_value(node, self, need))
        return cast(Labelled, self.once((node.key, need), lambda: self.dispatch(node, need)))

    def table(self, node: Table) -> Tabulation:
        from wltlang.engine.simulation import summaries

        if self.paths(node):
            return self.once(node.key, lambda: summaries.of_tables([node], self)[0])
        return cast(Tabulation, self.once(node.key, lambda: self.dispatch(node)))

    def dispatch(self, node: Node, *arguments: Any) -> Any:
        import_handlers("wltlang.engine", type(node))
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
            before = self._stand_ins[0]
            try:
                self._results[key] = compute()
            except WltError as problem:
                self._results[key] = problem
            if self._stand_ins[0] != before:
                self._provisional.add(key)
        elif self._provisional and key in self._provisional:
            self._stand_ins[0] += 1
        if isinstance(found := self._results[key], WltError):
            raise found
        return cast(T, found)

    def scratch(self) -> Self:
        """An engine that knows all that this one does, and whose own results go when it does."""
        other = copy.copy(self)
        other._results, other._provisional = ChainMap({}, self._results), set(self._provisional)
        return other

    def knows(self, key: Hashable) -> bool:
        return key in self._results

    def shared(self, key: Hashable, compute: Callable[["Engine"], T]) -> T:
        """As `once`, for what is the same in every path, such as a fit. It must pickle."""
        return self.once(key, lambda: compute(self))

    def warn(self, *warnings: Diagnostic) -> None:
        self.warnings.update(dict.fromkeys(warnings))

    @contextmanager
    def rehearsal(self) -> Iterator[None]:
        """Within this nothing is simulated: a path with no shocks stands in for all the others.

        That finds every error of fits and of data. What rests on a stand-in is then forgotten.
        """
        was, self.is_rehearsal = self.is_rehearsal, True
        try:
            yield
        finally:
            self.is_rehearsal = was
            while self._provisional and not was:
                del self._results[self._provisional.pop()]

    def stands_in(self) -> bool:
        """Asked where a simulation is due: whether to do without it."""
        self._stand_ins[0] += self.is_rehearsal
        return self.is_rehearsal

    @property
    def has_stand_ins(self) -> bool:
        return bool(self._provisional)
