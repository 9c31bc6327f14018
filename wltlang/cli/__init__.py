"""The command line. Each module here that defines `command` is a command of that name.

Those modules import the rest of the package inside their functions, so that `--help` is quick.
"""

import pkgutil
import sys
from importlib import import_module
from typing import Any

import click

from wltlang.cli.messages import WRONG, show
from wltlang.cli.start_up import prepare_process
from wltlang.cli.streams import OutputError, guard_streams
from wltlang.diagnostics import Diagnostic, WltError, printable
from wltlang.version import __version__


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        names = (module.name for module in pkgutil.iter_modules(__path__))
        return [name for name in names if self.get_command(ctx, name)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in (module.name for module in pkgutil.iter_modules(__path__)):
            return None
        return getattr(import_module(f"{__name__}.{cmd_name}"), "command", None)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except WltError as problem:
            show(problem.diagnostics)
        except MemoryError:
            fix = "select fewer years, ages or groups"
            show([Diagnostic("E901", "this needs more memory than there is", fix=fix)])
        except KeyboardInterrupt:
            click.echo("Stopped.", err=True)
            ctx.exit(130)
        except OSError as problem:  # a scratch file, say, on a full disk
            where = f"cannot use {problem.filename}: " if problem.filename else ""
            _show_failure(f"{where}{problem.strerror or problem}")
        raise SystemExit(WRONG)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message="wltlang %(version)s")
def cli() -> None:
    """Working life tables, mortality forecasts and workforce projections from a .wlt spec.

    `wltlang help` opens the manual, and `wltlang help WORD` looks up a word or an error code.

    \b
    Exit codes: 0 done; 1 an `expect` or a check failed;
    2 the spec, the data or the call is wrong.
    """


def _show_failure(cause: str) -> None:
    click.echo(printable(f"error[E846]: {cause}"), err=True)


def main() -> None:
    prepare_process()
    guard_streams()
    try:
        try:
            cli(prog_name="wltlang")
        finally:
            sys.stdout.flush()
    except OutputError as problem:
        _show_failure(str(problem))
        raise SystemExit(WRONG) from None
