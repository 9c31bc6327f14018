"""The engine of a whole run, out of which a random value or table comes as percentiles.

What simulates is imported where it is first used, as most specs have no paths.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import TypeVar

from wltlang.arrays import Labelled
from wltlang.engine.evaluator import Engine, Need, Tabulation
from wltlang.methods.draws import CHUNK
from wltlang.model.randomness import selects_percentile
from wltlang.model.table import Table
from wltlang.model.values import Value

T = TypeVar("T")


class Simulator(Engine):
    def _value(self, node: Value, need: Need) -> Labelled:
        if self.paths(node) or (selects_percentile(node) and any(map(self.paths, node.children))):
            return self.once((node.key, need), lambda: self._summarised(node, need))
        return super()._value(node, need)

    def table(self, node: Table) -> Tabulation:
        if self.paths(node):
            return self.once(node.key, lambda: self._simulated([node])[0])
        return super().table(node)

    def percentiles(self, node: Value, need: Need, wanted: tuple[float, ...]) -> Labelled:
        return self._summarised(node, need, wanted)

    def simulate_together(self, tables: Iterable[Table]) -> None:
        if self.is_rehearsal:  # its stand-ins must not be remembered
            return
        due = [t for t in dict.fromkeys(tables) if self.paths(t) and not self.knows(t.key)]
        for table, summary in zip(due, self._simulated(due), strict=True):
            self._results.setdefault(table.key, summary)

    def central(self) -> Engine:
        from wltlang.engine.simulation.batch import BatchEngine, Common

        return BatchEngine(self, Common(), is_traced=True)

    def each_chunk(self, name: str, paths: int, task: Callable[[Engine], T]) -> Iterator[T]:
        from wltlang.engine.simulation.jobs import Job
        from wltlang.engine.simulation.workers import results_of

        return results_of(replace(Job.of(name, paths, task, self), size=CHUNK), self)

    def each_batch(self, name: str, paths: int, task: Callable[[Engine], T]) -> Iterator[T]:
        from wltlang.engine.simulation.jobs import Job
        from wltlang.engine.simulation.workers import results_of

        return results_of(Job.of(name, paths, task, self), self)

    def _summarised(self, node: Value, need: Need, *wanted: tuple[float, ...]) -> Labelled:
        from wltlang.engine.simulation.summaries import of_value

        return of_value(node, self, need, *wanted)

    def _simulated(self, tables: list[Table]) -> list[Tabulation]:
        from wltlang.engine.simulation.summaries import of_tables

        return of_tables(tables, self)
