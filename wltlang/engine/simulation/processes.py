"""Runs batches in forked processes. Threads spend much of their time waiting for the interpreter.

A copy of this process already has the job and its data, so only results cross a pipe.
"""

import os
import pickle
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, suppress
from io import BufferedReader
from typing import NoReturn, TypeVar

T = TypeVar("T")

_PIPE_BYTES = 1 << 20  # the most that Linux allows by default


def can_fork() -> bool:
    """macOS's libraries do not survive a fork, nor does a lock that another thread holds."""
    return sys.platform == "linux" and threading.active_count() == 1


def in_processes(
    run: Callable[[range], T], batches: Sequence[range], workers: int
) -> Generator[T, None, None]:
    """The workers take the batches in turn, and each waits while its pipe is full."""
    with ExitStack() as stack:
        pipes: list[BufferedReader] = []
        with suppress(OSError):  # no more processes: the batches of the rest are run here
            for worker in range(workers):
                pipes.append(_started(run, batches[worker::workers], pipes, stack))
        working = dict(enumerate(pipes))
        for number, batch in enumerate(batches):
            worker = number % workers
            if worker in working:
                try:
                    result = pickle.load(working[worker])
                except (EOFError, pickle.UnpicklingError):
                    # It was killed, or met an error, which the same batch will now raise here.
                    del working[worker]
            yield result if worker in working else run(batch)


def _started(
    run: Callable[[range], T],
    batches: Sequence[range],
    others: Sequence[BufferedReader],
    stack: ExitStack,
) -> BufferedReader:
    assert sys.platform == "linux"
    import fcntl

    reading, writing = os.pipe()
    pipe = stack.enter_context(os.fdopen(reading, "rb"))
    try:
        with suppress(OSError):
            fcntl.fcntl(writing, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
        with warnings.catch_warnings():
            # It counts the idle threads of NumPy and Arrow, which both prepare for a fork.
            warnings.simplefilter("ignore", DeprecationWarning)
            pid = os.fork()
        if pid == 0:
            _work(run, batches, writing, [*others, pipe])
        stack.callback(_stop, pid)
    finally:
        os.close(writing)
    return pipe


def _work(
    run: Callable[[range], T],
    batches: Sequence[range],
    writing: int,
    inherited: Sequence[BufferedReader],
) -> NoReturn:
    try:
        for pipe in inherited:  # so that a write fails, and ends this, once the parent is gone
            pipe.close()
        with os.fdopen(writing, "wb") as results:
            for batch in batches:
                pickle.dump(run(batch), results, pickle.HIGHEST_PROTOCOL)
                results.flush()
    finally:
        os._exit(0)  # with none of the parent's clearing up, and none of its buffered output


def _stop(pid: int) -> None:
    with suppress(ChildProcessError):  # the program may reap its own children
        if os.waitpid(pid, os.WNOHANG)[0] == 0:
            os.kill(pid, signal.SIGKILL)
            os.waitpid(pid, 0)
