"""Runs batches on a Dask cluster, whose workers need wltlang but none of the user's files."""

import gc
import hashlib
import io
import itertools
import pickle
import uuid
from collections.abc import Generator
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from wltlang.arrays import Labelled
from wltlang.diagnostics import WltError, error
from wltlang.diagnostics.extras import how_to_install
from wltlang.engine.evaluator import Engine
from wltlang.engine.simulation.jobs import Job
from wltlang.engine.simulation.workers import ahead
from wltlang.version import __version__

T = TypeVar("T")

_CONNECT_SECONDS = 10
_WAIT_SECONDS = 30  # for a cluster that has no workers
_COLLECT_EVERY = 8  # batches, whose arrays are held in cycles
_batches_run = itertools.count(1)


class _Pickler(pickle.Pickler):
    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, Labelled):  # without its trace, which holds all that it came from
            return partial(Labelled, facts=obj.facts), (obj.axes, obj.values, obj.unit, obj.as_of)
        return NotImplemented


def _code_on_disk() -> str:
    """Two checkouts may share a version number and give other figures, so the code is hashed."""
    package, digest = Path(__file__).parents[2], hashlib.sha256()
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
        code = (package / name).read_bytes().replace(b"\r\n", b"\n")  # as Windows checks it out
        digest.update(name.encode() + hashlib.sha256(code).digest())
    return f"wltlang {__version__} (code {digest.hexdigest()[:12]}) and numpy {np.__version__}"


@cache
def _versions() -> str:
    """The code as it was when this process first used it."""
    return _code_on_disk()


def _require(versions: str, who: str) -> None:
    """On the cluster, where a process may have loaded some of its modules before an upgrade."""
    for found in (_versions(), _code_on_disk()):
        if found != versions:
            raise ImportError(f"{who} has {found}")


@lru_cache(maxsize=1)
def _unpacked(payload: bytes, versions: str) -> tuple[Job[Any], Engine]:
    _require(versions, "a worker")
    job, model = pickle.loads(payload)
    return job, Engine(model)


def _run(payload: bytes, batch: range, versions: str) -> Any:
    """On a worker. None where the batch has an error, which needs the traces to be worded."""
    job, engine = _unpacked(payload, versions)
    if next(_batches_run) % _COLLECT_EVERY == 0:
        gc.collect()
    try:
        return job.run(engine, batch)
    except WltError:
        return None


def on_cluster(job: Job[T], engine: Engine, address: str) -> Generator[T, None, None]:
    file = io.BytesIO()
    _Pickler(file, pickle.HIGHEST_PROTOCOL).dump((job, engine.model))
    versions, name = _versions(), f"wltlang-{uuid.uuid4().hex}"
    with _connected(address) as client:
        try:  # the scheduler unpacks each task and packs it again
            client.run_on_scheduler(_require, versions, "the scheduler")
        except Exception as problem:  # whatever a remote process may die of
            cause = _cause(problem)
            is_told = cause.startswith("the scheduler has")
            raise _failure(address, cause if is_told else f"on the scheduler, {cause}") from None
        # A task, not scattered data, so that the scheduler can make it again if a worker dies.
        payload = client.submit(bytes, file.getvalue(), key=name)

        def submit(batch: range) -> Any:
            return client.submit(_run, payload, batch, versions, key=(name, batch.start))

        most = 4 * max(sum(client.nthreads().values()), 2)
        for batch, future in ahead(job.batches(), submit, most):
            result = _result(future, client, address)
            yield job.run(engine, batch) if result is None else result


def _connected(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        fix = how_to_install("dask")
        raise error("E622", "a cluster needs the package `distributed`", fix=fix) from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, TypeError, AssertionError):
        fix = "give the address that `dask scheduler` prints, as in `tcp://127.0.0.1:8786`"
        raise error("E622", f"no Dask scheduler answers at `{address}`", fix=fix) from None


def _result(future: Any, client: Any, address: str) -> Any:
    while True:
        try:
            try:
                return future.result(timeout=_WAIT_SECONDS)
            except TimeoutError:
                if client.nthreads():
                    continue
                cause = f"it has had no workers for {_WAIT_SECONDS} seconds"
        except Exception as problem:  # whatever a remote process may die of
            cause = _cause(problem)
        raise _failure(address, cause)


def _cause(problem: Exception) -> str:
    return str(problem).partition("\n")[0] or type(problem).__name__


def _failure(address: str, cause: str) -> WltError:
    fix = f"check that its scheduler and workers are running, and have {_versions()}"
    return error("E623", f"the cluster at `{address}` failed: {cause}", fix=fix)
