"""`wltlang fmt`"""

from pathlib import Path

import click

from wltlang.cli.messages import FAILED, WRONG, show
from wltlang.cli.options import FILE, with_root
from wltlang.diagnostics import WltError, printable


@click.command("fmt")
@click.argument("specs", nargs=-1, required=True, type=FILE)
@click.option(
    "--check", is_flag=True, help="Write nothing, and exit with 1 if a spec would change."
)
@with_root
def command(specs: tuple[Path, ...], check: bool) -> None:
    """Put specs in the one layout, keeping their comments."""
    from wltlang.grammar import read_source
    from wltlang.grammar.formatter import formatted
    from wltlang.grammar.rewriting import encoded_like, replace_file

    status = 0
    for path in dict.fromkeys(specs):
        try:
            text, old = formatted(read_source(path)), path.read_bytes()
            if (new := encoded_like(old, text)) == old:
                continue
            if check:
                status = max(status, FAILED)
            else:
                replace_file(path, new)
            click.echo(printable(f"{path}: {'would be ' * check}formatted"), err=True)
        except WltError as problem:
            show(problem.diagnostics)
            status = WRONG
    raise SystemExit(status)
