"""A simulation: what is wanted of each path, and the batches in which paths are run."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from wltlang.engine.evaluator import Engine
from wltlang.engine.simulation.batch import BatchEngine, Common
from wltlang.methods.draws import CHUNK
from wltlang.model.node import Node

T = TypeVar("T")

_BATCH_CELLS = 1_000_000  # up to which chunks are joined: they still fit the processor's cache
_CHUNK_CELLS = 8_000_000  # beyond which a chunk is cut, to save memory
_BATCH_PATHS = 16 * CHUNK


@dataclass(frozen=True)
class Job(Generic[T]):
    name: str
    paths: int
    task: Callable[[Engine], T]  # it must pickle, and so must what it returns
    common: Common
    size: int  # paths in a batch, which never depends on the number of workers

    @classmethod
    def of(cls, name: str, paths: int, task: Callable[[Engine], T], engine: Engine) -> "Job[T]":
        """Tries the task on one path, which gathers its inputs and shows how large it is."""
        trial = BatchEngine(engine, Common())
        with np.errstate(all="ignore"):
            task(trial)
        return cls(name, paths, task, trial.common, _batch_size(max(trial.cells, 1)))

    def batches(self) -> Iterator[range]:
        return (range(i, min(i + self.size, self.paths)) for i in range(0, self.paths, self.size))

    def run(self, engine: Engine, batch: range) -> T:
        with np.errstate(all="ignore"):
            return self.task(BatchEngine(engine, self.common, batch))


def _batch_size(cells: int) -> int:
    """The paths in a batch, where each has this many cells."""
    if chunks := min(_BATCH_CELLS // cells, _BATCH_PATHS) // CHUNK:
        return chunks * CHUNK
    # A batch that cuts a chunk draws all of it, so the cuts are few and even.
    return next((n for n in (CHUNK, 125, 50, 25, 10, 5) if n * cells <= _CHUNK_CELLS), 1)


def name_of(nodes: Sequence[Node]) -> str:
    return ", ".join(dict.fromkeys(node.where.name for node in nodes if node.where.name))
