"""`--watch`: a command again, whenever the spec or a file that it names is saved."""

import functools
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import click

from wltlang.cli.messages import WRONG, show
from wltlang.diagnostics import WltError

_POLL = 0.1  # seconds. Polling a few files is cheap, and works on network drives and in containers.

Stamps = dict[Path, tuple[int, ...] | None]


def watchable(command: Callable[..., None]) -> Callable[..., None]:
    """Adds `--watch` to a command that has a `spec`, and perhaps `changes`."""

    @click.option(
        "--watch", is_flag=True, help="Run again whenever the spec or one of its files is saved."
    )
    @functools.wraps(command)
    def watched(watch: bool, **options: Any) -> None:
        if not watch:
            return command(**options)
        if options["spec"] is None:
            raise click.UsageError("--watch needs a spec.")
        while True:
            # Stamped first, so that a save during the run is not missed.
            stamps = _stamps([options["spec"]])
            stamps = _stamps(_inputs(options["spec"], options.get("changes", ()))) | stamps
            status = _status_of(command, options)
            if sys.stdout.closed:  # nobody reads it any more
                raise SystemExit(status)
            click.echo(f"[{time.strftime('%X')}] Watching for changes. Ctrl-C stops.", err=True)
            _wait_for_save(stamps)

    return watched


def _status_of(command: Callable[..., None], options: dict[str, Any]) -> str | int | None:
    try:
        command(**options)
    except WltError as problem:
        show(problem.diagnostics)
        return WRONG
    except SystemExit as stop:  # a failed `expect` has been shown
        return stop.code
    return 0


def _inputs(path: Path, changes: Iterable[str]) -> set[Path]:
    """Any text in a spec may name a file. One that is missing is watched until it is there."""
    from wltlang.compiler import gather, parse_change
    from wltlang.compiler.spec import located
    from wltlang.grammar import read_source
    from wltlang.grammar import syntax as s
    from wltlang.grammar.walking import walk

    try:
        lines = [line for one in gather(read_source(path)).documents for line in one.statements]
        lines += [parse_change(change) for change in changes]
    except WltError:
        return set()  # the run reports it
    return {located(part) for line in lines for part in walk(line) if isinstance(part, s.Text)}


def _stamps(paths: Iterable[Path]) -> Stamps:
    def stamp(path: Path) -> tuple[int, ...] | None:
        try:
            status = path.stat()
        except (OSError, ValueError):
            return None
        return None if path.is_dir() else (status.st_mtime_ns, status.st_size, status.st_ino)

    return {path: stamp(path) for path in paths}


def _wait_for_save(stamps: Stamps) -> None:
    """Returns once the files have changed and are still again, as editors save in several steps."""
    previous = stamps
    while (current := _stamps(stamps)) == stamps or current != previous:
        previous = current
        time.sleep(_POLL)
