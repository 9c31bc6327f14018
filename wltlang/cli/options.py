"""Arguments that several commands take."""

from pathlib import Path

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
