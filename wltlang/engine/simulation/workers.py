"""Runs the batches of a job, in threads or on a cluster, and yields their results in order."""

import gc
import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from wltlang.engine.evaluator import Engine
from wltlang.engine.simulation.jobs import Job

T = TypeVar("T")

_MOST_BY_DEFAULT = 8  # more threads than this mostly wait for the interpreter
_KEPT_BYTES = 16_000_000


def results_of(job: Job[T], engine: Engine) -> Iterator[T]:
    compute = engine.compute
    if compute.scheduler:
        from wltlang.engine.simulation.cluster import on_cluster

        results = on_cluster(job, engine, compute.scheduler)
    else:
        results = _in_threads(job, engine, compute.workers or _cores())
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


def _in_threads(job: Job[T], engine: Engine, workers: int) -> Generator[T, None, None]:
    def run(batch: range) -> T:
        result = job.run(engine, batch)
        # Traces tie a batch's arrays into cycles, and the collector does not know their size.
        gc.collect()
        return result

    # Once it has freed a block this large, glibc keeps a batch's memory for the next one.
    # Otherwise each would fault in all its pages anew.
    np.empty(_KEPT_BYTES, dtype=np.uint8)
    with ExitStack() as stack:
        gc.freeze()  # older objects are not looked at, so those collections cost nothing
        stack.callback(gc.unfreeze)
        if workers == 1 or job.paths <= job.size:
            yield from map(run, job.batches())
            return
        from concurrent.futures import ThreadPoolExecutor

        pool = ThreadPoolExecutor(workers)
        stack.callback(pool.shutdown, cancel_futures=True)
        for _, future in ahead(job.batches(), lambda batch: pool.submit(run, batch), 3 * workers):
            yield future.result()


def ahead(
    batches: Iterable[range], submit: Callable[[range], Any], most: int
) -> Iterator[tuple[range, Any]]:
    """Submits only a few batches before their turn, so that results do not pile up."""
    submitted = ((batch, submit(batch)) for batch in batches)
    waiting = deque(islice(submitted, most))
    while waiting:
        yield waiting.popleft()
        waiting.extend(islice(submitted, 1))
