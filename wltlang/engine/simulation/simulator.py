"""The engine of a whole run, out of which a random value or table comes as percentiles."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import TypeVar

from wltlang.arrays import Labelled
from wltlang.engine.evaluator import Engine, Need, Tabulation
from wltlang.engine.simulation.batch import BatchEngine, Common
from wltlang.engine.simulation.jobs import Job
from wltlang.engine.simulation.summaries import of_tables, of_value
from wltlang.engine.simulation.workers import results_of
from wltlang.methods.draws import CHUNK
from wltlang.model.randomness import selects_percentile
from wltlang.model.table import Table
from wltlang.model.values import Value

T = TypeVar("T")


class Simulator(Engine):
    def _value(self, node: Value, need: Need) -> Labelled:
        if self.paths(node) or (selects_percentile(node) and any(map(self.paths, node.children))):
            return self.once((node.key, need), lambda: of_value(node, self, need))
        return super()._value(node, need)

    def table(self, node: Table) -> Tabulation:
        if self.paths(node):
            return self.once(node.key, lambda: of_tables([node], self)[0])
        return super().table(node)

    def percentiles(self, node: Value, need: Need, wanted: tuple[float, ...]) -> Labelled:
        return of_value(node, self, need, wanted)

    def simulate_together(self, tables: Iterable[Table]) -> None:
        if self.is_rehearsal:  # its stand-ins must not be remembered
            return
        due = [t for t in dict.fromkeys(tables) if self.paths(t) and not self.knows(t.key)]
        for table, summary in zip(due, of_tables(due, self), strict=True):
            self._results.setdefault(table.key, summary)

    def central(self) -> Engine:
        return BatchEngine(self, Common(), is_traced=True)

    def each_chunk(self, name: str, paths: int, task: Callable[[Engine], T]) -> Iterator[T]:
        return results_of(replace(Job.of(name, paths, task, self), size=CHUNK), self)
