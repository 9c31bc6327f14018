"""Shows how far a long simulation or review has come."""

import shutil
import sys
import time

from wltlang.diagnostics import printable

_QUIET_SECONDS = 0.5  # a shorter run shows nothing
_REDRAW_SECONDS = 0.1
_LOG_SECONDS = 10.0
_BAR = 20


class Progress:
    """On a terminal, a line that is redrawn. Elsewhere, a line now and then if `in_logs`."""

    def __init__(self, unit: str = "paths", in_logs: bool = False) -> None:
        self._unit, self._in_logs = unit, in_logs
        self._started: float | None = None
        self._is_terminal = sys.stderr.isatty()
        self._due = time.monotonic() + (_QUIET_SECONDS if self._is_terminal else _LOG_SECONDS)
        self._width = 0

    def __call__(self, name: str, done: int, total: int) -> None:
        now = time.monotonic()
        self._started = self._started or now
        if done == total:
            self._started = None
            if self._width:
                self._redraw("")
        elif done and now >= self._due:
            left = (now - self._started) * (total - done) / done
            words = f"{done:,} of {total:,} {self._unit}, {left:.0f} s left  {printable(name)}"
            if self._is_terminal:
                self._due = now + _REDRAW_SECONDS
                self._redraw(f"[{('#' * (_BAR * done // total)).ljust(_BAR, '-')}] {words}")
            elif self._in_logs:
                self._due = now + _LOG_SECONDS
                print(words.rstrip(), file=sys.stderr, flush=True)

    def _redraw(self, line: str) -> None:
        line = line[: shutil.get_terminal_size().columns - 1]
        sys.stderr.write(f"\r{line.ljust(self._width)}\r")
        sys.stderr.flush()
        self._width = len(line)
