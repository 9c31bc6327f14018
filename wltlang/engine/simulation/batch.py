"""The engine for one batch of paths, in which a random value has one more axis."""

from collections.abc import Callable, Hashable, Iterable
from functools import lru_cache
from typing import Any, TypeVar, cast

from wltlang.arrays import CENTRAL, PATH, Cell, Labelled, Labels, Origin
from wltlang.diagnostics import Diagnostic
from wltlang.engine.evaluator import Engine, Need, Tabulation
from wltlang.methods.draws import Draws
from wltlang.model.table import Measure, Table
from wltlang.model.values import Value

T = TypeVar("T")


@lru_cache(maxsize=8)
def _numbered(paths: int) -> Labels:
    return Labels(PATH, tuple(map(str, range(paths))))


class Common:
    """What the batches of one simulation share. A batch with no shocks fills it in first."""

    def __init__(self) -> None:
        self.inputs: dict[Hashable, Any] = {}  # all that is the same in every path
        self.steps: dict[Hashable, set[int]] = {}  # for each projection, the steps that are read


class BatchEngine(Engine):
    """With no `batch`, it evaluates the one path that has no shocks."""

    def __init__(
        self, parent: Engine, common: Common, batch: range | None = None, is_traced: bool = False
    ) -> None:
        super().__init__(parent.model, parent.compute)
        self.parent, self.common, self.batch = parent, common, batch
        self.is_traced = is_traced
        self._paths = parent._paths

    @property
    def path_axes(self) -> tuple[Labels, ...]:
        return (_numbered(len(self.batch)) if self.batch else Labels(PATH, (CENTRAL,)),)

    def draws(self, seed: int) -> Draws | None:
        return Draws(seed, self.batch.start, self.batch.stop) if self.batch else None

    def steps_read(self, projection: Hashable, steps: Iterable[int]) -> list[int]:
        read = self.common.steps.setdefault(projection, set())
        if self.batch:
            return sorted(read.union(steps))
        read.update(steps)
        return sorted(read)

    def shared(self, key: Hashable, compute: Callable[[Engine], T]) -> T:
        return self._common(key, lambda: self.parent.shared(key, compute))

    def warn(self, *warnings: Diagnostic) -> None:
        if self.is_traced:
            self.parent.warn(*warnings)

    def _value(self, node: Value, need: Need) -> Labelled:
        if not self.paths(node):
            return self._common((node.key, need), lambda: self.parent._value(node, need))

        def evaluate() -> Labelled:
            is_pooled = isinstance(node, Measure) and self._is_pooled(node)
            value: Labelled = self._pooled(node, need) if is_pooled else self.dispatch(node, need)
            self._count([value])
            return value

        return self.once((node.key, need), evaluate)

    def _is_pooled(self, node: Measure) -> bool:
        def ask() -> bool:
            return node.name in self.table(node.table_showing_it()).quantiles

        return self._common(("is pooled", node.key), ask)

    def _pooled(self, node: Value, need: Need) -> Labelled:
        """The end of an interval is one figure for all the paths, and so the same in each."""
        end = self._common((node.key, need), lambda: self.parent._value(node, need))
        if (rows := end.axis("percentile")) is None:
            return end

        def trace(cell: Cell) -> Origin:
            return end.trace({**cell, "percentile": rows.label(0)})

        axes = (*end.without("percentile"), *self.path_axes)
        return end.but(axes=axes, values=end.along("percentile")[..., :1], trace=trace)

    def table(self, node: Table) -> Tabulation:
        if not self.paths(node):
            return self._common(node.key, lambda: self.parent.table(node))

        def evaluate() -> Tabulation:
            table: Tabulation = self.dispatch(node)
            self._count(table.measures.values())
            return table

        return self.once(node.key, evaluate)

    def _common(self, key: Hashable, compute: Callable[[], T]) -> T:
        if key not in self.common.inputs:
            self.common.inputs[key] = compute()
        return cast(T, self.common.inputs[key])

    def _count(self, values: Iterable[Labelled]) -> None:
        self.reserve(sum(value.values.size for value in values if PATH in value.names))
