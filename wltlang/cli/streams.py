"""Standard output and error that can fail without losing a command's verdict."""

import errno
import io
import os
import sys
from typing import Any, TextIO

# Windows reports a closed pipe as an invalid argument.
_READER_GONE = (errno.EPIPE, errno.ESHUTDOWN, errno.ECONNRESET, errno.EINVAL)


class OutputError(Exception):
    """Results could not be written, as on a full disk."""


class _Guarded:
    """After a failure it is `closed`, and takes text only to drop it.

    So a command goes on to its exit code when `| head` has seen enough.
    """

    def __init__(self, stream: TextIO, holds_results: bool) -> None:
        self._stream, self._holds_results = stream, holds_results
        self.closed = False

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            return self._stream.write(text)
        except OSError as problem:
            self._fail(problem)
            return len(text)

    def flush(self) -> None:
        try:
            self._stream.flush()
        except OSError as problem:
            self._fail(problem)

    def _fail(self, problem: OSError) -> None:
        self.closed = True
        os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())
        if self._holds_results and problem.errno not in _READER_GONE:
            raise OutputError(f"cannot write the output: {problem.strerror}") from None


def guard_streams() -> None:
    """Both streams write UTF-8, and neither raises an `OSError`."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name) or open(os.devnull, "w")  # noqa: PTH123, SIM115 - after `>&-`
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
            if isinstance(stream.buffer, io.FileIO):
                # With PYTHONUNBUFFERED, the rest of a write that filled the disk is lost unseen.
                stream = open(  # noqa: SIM115
                    stream.fileno(), "w", 1, "utf-8", errors="replace", closefd=False
                )
        setattr(sys, name, _Guarded(stream, holds_results=name == "stdout"))
