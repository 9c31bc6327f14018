"""What every command says on standard error, and its exit codes."""

from collections.abc import Sequence

import click

from wltlang.diagnostics import Diagnostic, render

FAILED = 1  # an `expect`, or a check
WRONG = 2  # the spec, the data or the call

_COLOURS = {"error": "red", "warning": "yellow", "note": "cyan"}
_MOST_SHOWN = 100


def show(diagnostics: Sequence[Diagnostic]) -> None:
    for diagnostic in diagnostics[:_MOST_SHOWN]:
        head, colon, rest = render(diagnostic).partition(":")
        head = click.style(head, fg=_COLOURS[diagnostic.severity], bold=True)
        click.echo(f"{head}{colon}{rest}\n", err=True)
    if (errors := sum(found.severity == "error" for found in diagnostics)) > 1:
        shown = f"; the first {_MOST_SHOWN} are shown" if errors > _MOST_SHOWN else ""
        click.echo(f"{errors} errors{shown}.", err=True)
