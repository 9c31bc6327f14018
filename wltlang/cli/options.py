"""Arguments that several commands take."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

# Whether the file is there is checked on reading it, where the message can suggest a name.
FILE = click.Path(path_type=Path, readable=False)

set_option = click.option(
    "--set",
    "changes",
    multiple=True,
    metavar="CHANGE",
    help="Change the spec for this run, as in 'death.future = hold'. May be repeated.",
)
scenario_option = click.option(
    "--scenario",
    "scenarios",
    multiple=True,
    metavar="NAME",
    help="Only this scenario. May be repeated.",
)


def with_root(command: Callable[..., None]) -> Callable[..., None]:
    """Adds `--root` and `--allow` to a command."""

    @click.option(
        "--root",
        type=FILE,
        metavar="DIR",
        help="Read nothing outside this folder, links followed. For specs that others wrote.",
    )
    @click.option(
        "--allow",
        "allowed",
        type=FILE,
        multiple=True,
        metavar="DIR",
        help="With --root, read this folder too, as for licensed data. May be repeated.",
    )
    @functools.wraps(command)
    def within_root(root: Path | None, allowed: tuple[Path, ...], **options: Any) -> None:
        from wltlang.grammar.root import Root, confined

        with confined(Root.of(root, allowed)):
            command(**options)

    return within_root
