"""Runs the batches of a job, here or on a cluster, and yields their results in order."""

import gc
import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from wltlang.engine.evaluator import Engine
from wltlang.engine.simulation.jobs import Job
from wltlang.engine.simulation.processes import can_fork, in_processes

T = TypeVar("T")

_MOST_BY_DEFAULT = 8  # more than this mostly wait for their results to be tallied
_KEPT_BYTES = 16_000_000


def results_of(job: Job[T], engine: Engine) -> Iterator[T]:
    compute = engine.compute
    if compute.scheduler:
        from wltlang.engine.simulation.cluster import on_cluster

        results = on_cluster(job, engine, compute.scheduler)
    else:
        results = _on_this_machine(job, engine, compute.workers or _cores())
    report = compute.progress or (lambda name, done, paths: None)
    try:
        with closing(results):
            for batch, result in zip(job.batches(), results, strict=True):
                yield result
                if batch.stop < job.paths:
                    report(job.name, batch.stop, job.paths)
    finally:
        report(job.name, job.paths, job.paths)


def _cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_BY_DEFAULT)


def _on_this_machine(job: Job[T], engine: Engine, workers: int) -> Generator[T, None, None]:
    def run(batch: range) -> T:
        result = job.run(engine, batch)
        # Traces tie a batch's arrays into cycles, and the collector does not know their size.
        gc.collect()
        return result

    # Once it has freed a block this large, glibc keeps a batch's memory for the next one.
    # Otherwise each would fault in all its pages anew.
    np.empty(_KEPT_BYTES, dtype=np.uint8)
    gc.freeze()  # older objects are not looked at, so those collections cost nothing
    try:
        batches = list(job.batches())
        workers = min(workers, len(batches))
        if workers == 1:
            yield from map(run, batches)
        elif can_fork():
            yield from in_processes(run, batches, workers)
        else:
            yield from _in_threads(run, batches, workers)
    finally:
        gc.unfreeze()


def _in_threads(
    run: Callable[[range], T], batches: Iterable[range], workers: int
) -> Generator[T, None, None]:
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(workers)
    try:
        for _, future in ahead(batches, lambda batch: pool.submit(run, batch), 3 * workers):
            yield future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def ahead(
    batches: Iterable[range], submit: Callable[[range], Any], most: int
) -> Iterator[tuple[range, Any]]:
    """Submits only a few batches before their turn, so that results do not pile up."""
    submitted = ((batch, submit(batch)) for batch in batches)
    waiting = deque(islice(submitted, most))
    while waiting:
        yield waiting.popleft()
        waiting.extend(islice(submitted, 1))
