"""Folders for work in progress, which outlive neither the work nor the process."""

import os
import re
import shutil
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_PREFIX = ".wltlang-scratch-"
_NAME = re.compile(re.escape(_PREFIX) + "[0-9a-f]{24}")


@contextmanager
def scratch_folder(parent: Path, *, private: bool) -> Iterator[Path]:
    """A new folder in `parent`. Any that a killed process left there is removed first.

    Files that are to be published must not be `private`: on Windows they would keep the folder's
    owner-only access when they are moved out of it.
    """
    _remove_abandoned(parent)
    with unwinding_on_signals(), ExitStack() as stack:
        is_ours = False
        while not is_ours:  # another run may take it for abandoned before it is marked as in use
            folder = parent / f"{_PREFIX}{os.urandom(12).hex()}"
            stack.callback(shutil.rmtree, folder, ignore_errors=True)
            folder.mkdir(0o700 if private else 0o777)
            with suppress(FileNotFoundError):
                _mark_in_use(folder, stack)
                is_ours = folder.is_dir()
        yield folder


def _remove_abandoned(parent: Path) -> None:
    with suppress(OSError):
        for folder in [path for path in parent.iterdir() if _NAME.fullmatch(path.name)]:
            with suppress(OSError):  # it is in use, or is another user's
                _remove_unless_in_use(folder)


# The system drops either mark when a process dies, however it dies.
if sys.platform == "win32":

    def _mark_in_use(folder: Path, stack: ExitStack) -> None:
        stack.enter_context((folder / "in-use").open("w"))

    def _remove_unless_in_use(folder: Path) -> None:
        # A folder that holds an open file cannot be renamed.
        shutil.rmtree(folder.rename(folder.with_name(f"{_PREFIX}{os.urandom(12).hex()}")))

else:
    import fcntl

    def _opened(folder: Path, stack: ExitStack) -> int:
        handle = os.open(folder, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
        stack.callback(os.close, handle)
        return handle

    def _mark_in_use(folder: Path, stack: ExitStack) -> None:
        handle = _opened(folder, stack)
        with suppress(OSError):  # a file system without locks, where none is ever removed
            fcntl.flock(handle, fcntl.LOCK_EX)

    def _remove_unless_in_use(folder: Path) -> None:
        with ExitStack() as stack:
            fcntl.flock(_opened(folder, stack), fcntl.LOCK_EX | fcntl.LOCK_NB)
            shutil.rmtree(folder)


class _Terminated(BaseException):
    pass


@contextmanager
def unwinding_on_signals() -> Iterator[None]:
    """SIGTERM and SIGHUP run every `finally` within this, and then end the process as usual."""
    names = ("SIGTERM", "SIGHUP") if threading.current_thread() is threading.main_thread() else ()
    known = [getattr(signal, name) for name in names if hasattr(signal, name)]
    numbers = [number for number in known if signal.getsignal(number) == signal.SIG_DFL]
    received: list[int] = []

    def unwind(number: int, frame: object) -> None:
        received.append(number)
        if len(received) == 1:  # a second must not cut the clearing short
            raise _Terminated

    try:
        for number in numbers:
            signal.signal(number, unwind)
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])
