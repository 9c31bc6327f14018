"""A line on the terminal that shows how far a long simulation has come."""

import shutil
import sys
import time

from wltlang.diagnostics import printable

_QUIET_SECONDS = 0.5  # a shorter run shows nothing
_REDRAW_SECONDS = 0.1
_BAR = 20


class Progress:
    """The `progress` of a `Compute`. It writes nothing unless standard error is a terminal."""

    def __init__(self) -> None:
        self._started: float | None = None
        self._due = time.monotonic() + _QUIET_SECONDS
        self._width = 0

    def __call__(self, name: str, done: int, paths: int) -> None:
        now = time.monotonic()
        self._started = self._started or now
        if done == paths:
            self._started = None
            if self._width:
                self._write("")
        elif now >= self._due and sys.stderr.isatty():
            self._due = now + _REDRAW_SECONDS
            bar = ("#" * (_BAR * done // paths)).ljust(_BAR, "-")
            left = (now - self._started) * (paths - done) / done
            self._write(
                f"[{bar}] {done:,} of {paths:,} paths, {left:.0f} s left  {printable(name)}"
            )

    def _write(self, line: str) -> None:
        line = line[: shutil.get_terminal_size().columns - 1]
        sys.stderr.write(f"\r{line.ljust(self._width)}\r")
        sys.stderr.flush()
        self._width = len(line)
