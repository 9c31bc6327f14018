"""`wltlang init`"""

import shlex
from pathlib import Path

import click

from wltlang.cli.options import FILE
from wltlang.diagnostics import printable


@click.command("init")
@click.argument("folder", type=FILE, default=Path())
@click.option(
    "--spec", "name", default="canada", metavar="NAME", help="The bundled spec; canada by default."
)
@click.option("--list", "only_list", is_flag=True, help="List the bundled specs.")
def command(folder: Path, name: str, only_list: bool) -> None:
    """Start a project in FOLDER: a spec, its data, git hooks and a pull-request workflow."""
    from wltlang.review import starter

    if only_list:
        titles = starter.titles()
        for one, title in titles.items():
            click.echo(f"{one:{max(map(len, titles))}}  {title}")
        return
    written, kept = starter.create(folder, name)
    lines = [f"Wrote {folder / target}" for target in written]
    lines += [f"Kept your own {folder / target}" for target in kept]
    lines.append(f"Next: wltlang run {shlex.quote(str(folder / written[0]))}")
    click.echo("\n".join(map(printable, lines)), err=True)
