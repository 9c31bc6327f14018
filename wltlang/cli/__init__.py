"""The command line. Each module here that defines `command` is a command of that name.

Those modules import the rest of the package inside their functions, so that `--help` is quick.
"""

import io
import os
import pkgutil
import sys
from importlib import import_module
from typing import Any

import click

from wltlang.cli.messages import WRONG, show
from wltlang.cli.start_up import prepare_process
from wltlang.diagnostics import Diagnostic, WltError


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
        except BrokenPipeError:  # `| head` has seen enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(0)
        raise SystemExit(WRONG)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="wltlang", message="wltlang %(version)s")
def cli() -> None:
    """Working life tables, mortality forecasts and workforce projections from a .wlt spec.

    \b
    Exit codes: 0 done; 1 an `expect` or a check failed;
    2 the spec, the data or the call is wrong.
    """


def main() -> None:
    prepare_process()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    cli(prog_name="wltlang")
