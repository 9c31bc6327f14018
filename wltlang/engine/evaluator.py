"""Evaluates each distinct node once, however many scenarios and tables rest on it."""

import copy
from collections import ChainMap
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, MutableMapping
from contextlib import contextmanager
from dataclasses import field, replace
from typing import Any, Self, TypeVar, cast

import numpy as np

from wltlang.arrays import Labelled, Labels
from wltlang.bands import Band
from wltlang.diagnostics import Diagnostic, WltError, error
from wltlang.engine.kinds import as_measure
from wltlang.engine.probabilities import Per, as_probability
from wltlang.frozen import frozen
from wltlang.methods.draws import Draws
from wltlang.model.discovery import import_handlers
from wltlang.model.graph import Model
from wltlang.model.node import Node
from wltlang.model.randomness import paths_of
from wltlang.model.series import Series
from wltlang.model.table import Table
from wltlang.model.values import Arithmetic, Select, Value
from wltlang.units import Unit, UnitError

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])

_NEEDS_SIMULATOR = "a random node needs a `Simulator`, not a plain `Engine`"


@frozen
class Need:
    """What the user of a value asks of it."""

    years: Band | None = None  # futures run to the last of these; with none, history comes alone
    unit: Unit = Unit.UNKNOWN  # what the value will be used as
    fill: bool = True  # if false, ages are not extended and `age` and `year` are empty
    only: tuple[int, ...] | None = None  # of `years`, all that are read
    per: Per | None = None  # what a decrement says that its probability is for
    along_ages: bool = False  # whether a cohort is to read it at each age that it lives through
    of_deaths: bool = False  # whether it is to be a probability of death

    def but(self, **changes: Any) -> "Need":
        if "years" in changes:
            changes.setdefault("only", None)
        if changes.get("unit", self.unit) is not self.unit:
            changes = {"per": None, "of_deaths": False, **changes}
        return replace(self, **changes)

    def of_a_factor(self) -> "Need":
        """For a part of the value that need not be a probability itself."""
        return replace(self, per=None, of_deaths=False) if self.per or self.of_deaths else self


@frozen
class Compute:
    """Where simulations run. No result depends on it."""

    workers: int | None = None  # by default one for each core
    scheduler: str | None = None  # the address of a Dask cluster
    progress: Callable[[str, int, int], None] | None = None  # told a name, paths done, and in all


@frozen
class Quantile:
    """One end of an interval: a quantile of a normal distribution, or of one for each path."""

    mean: Labelled
    variance: Labelled
    level: float


@frozen
class Tabulation:
    """A table in one scenario. Its measures share their axes, and NaN is an empty cell."""

    measures: Mapping[str, Labelled]
    sparse: bool = False  # whether rows with no value at all are left out
    # The measures that are ends of intervals. Paths are pooled into one figure for each.
    quantiles: Mapping[str, Quantile] = field(default_factory=dict)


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
    """All that a handler may ask for. This class itself evaluates only what is certain.

    `simulation/` has two subclasses. A `Simulator` gives a random node as percentiles, which it
    finds by evaluating the node in a `BatchEngine` for each batch of paths. There a random value
    has one more axis. Handlers are the same in all three.
    """

    is_traced = True  # false in a batch, as the central path has made the checks and the traces

    def __init__(self, model: Model, compute: Compute = Compute()) -> None:
        self.model, self.compute = model, compute
        self.warnings: dict[Diagnostic, None] = {}
        self.is_rehearsal = False
        self.cells = 0  # in the random values and working arrays made so far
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
        value = named_after(self._value(node, need), node)
        if need.per or (need.of_deaths and not self.paths(node)):
            has_own_word = isinstance(node, Series) and value.kind.is_probability
            return as_probability(value, None if has_own_word else need.per, need.of_deaths)
        return value

    def _value(self, node: Value, need: Need) -> Labelled:
        assert not self.paths(node), _NEEDS_SIMULATOR
        return cast(Labelled, self.once((node.key, need), lambda: self.dispatch(node, need)))

    def table(self, node: Table) -> Tabulation:
        assert not self.paths(node), _NEEDS_SIMULATOR
        return cast(Tabulation, self.once(node.key, lambda: self.dispatch(node)))

    def dispatch(self, node: Node, *arguments: Any) -> Any:
        import_handlers("wltlang.engine", type(node))
        handler = next(_HANDLERS[cls] for cls in type(node).__mro__ if cls in _HANDLERS)
        try:
            # A bad cell is NaN, and is reported with its cause if a table needs it.
            with np.errstate(all="ignore"):
                result = handler(node, self, *arguments)
        except UnitError as problem:
            raise error("E301", problem.message, node.where.span, problem.fix) from None
        except WltError as problem:
            raise problem.at(node.where.span) from None
        if isinstance(node, Table):
            measures = {name: as_measure(v, node, name) for name, v in result.measures.items()}
            return replace(result, measures=measures)
        return result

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

    def reserve(self, cells: int) -> None:
        """Tells of working arrays that no result shows, so that batches are sized to hold them."""
        self.cells += cells

    # For futures that make paths.

    @property
    def path_axes(self) -> tuple[Labels, ...]:
        """The axis that a random value has here, if there is one."""
        return ()

    def draws(self, seed: int) -> Draws | None:
        """None on the central path, which has no shocks."""
        return None

    def steps_read(self, projection: Hashable, steps: Iterable[int]) -> list[int]:
        """These steps, and those that other tables read, so that one simulation serves them all."""
        return sorted(steps)

    # For nodes that summarise paths themselves.

    def percentiles(self, node: Value, need: Need, wanted: tuple[float, ...]) -> Labelled:
        """A random value at these percentiles, and perhaps at others too."""
        raise NotImplementedError(_NEEDS_SIMULATOR)

    def simulate_together(self, tables: Iterable[Table]) -> None:
        """Tells of tables that will be asked for. Those that share a projection share a pass."""

    def central(self) -> "Engine":
        """An engine for the one path that has no shocks, with its checks and traces."""
        raise NotImplementedError(_NEEDS_SIMULATOR)

    def each_chunk(self, name: str, paths: int, task: Callable[["Engine"], T]) -> Iterator[T]:
        """What a task gives for each chunk of the paths. Both must pickle."""
        raise NotImplementedError(_NEEDS_SIMULATOR)

    def each_batch(self, name: str, paths: int, task: Callable[["Engine"], T]) -> Iterator[T]:
        """As `each_chunk`, in batches of the size that suits the task."""
        raise NotImplementedError(_NEEDS_SIMULATOR)
