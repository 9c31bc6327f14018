"""`wltlang help`"""

import shutil

import click

_WIDEST = 100


@click.command("help")
@click.argument("words", nargs=-1, metavar="[WORD]")
def command(words: tuple[str, ...]) -> None:
    """Print the manual's entry for a block, step, measure, error code or page."""
    from wltlang.help.entries import look_up
    from wltlang.help.pages import plain

    width = min(shutil.get_terminal_size((_WIDEST, 0)).columns, _WIDEST)
    click.echo(plain(look_up(" ".join(words) or "index.md"), max(width, 40)))
