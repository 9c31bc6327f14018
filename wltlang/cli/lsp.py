"""`wltlang lsp`"""

from importlib.util import find_spec

import click

from wltlang.cli.options import with_root
from wltlang.diagnostics import error
from wltlang.diagnostics.extras import how_to_install


@click.command("lsp")
@click.option("--stdio", is_flag=True, hidden=True)  # editors pass it; there is no other transport
@with_root
def command(stdio: bool) -> None:
    """Start the language server, on standard input and output."""
    if find_spec("pygls") is None:
        raise error("E874", "the language server needs the `lsp` extra", fix=how_to_install("lsp"))
    from wltlang.lsp.server import serve

    serve()
