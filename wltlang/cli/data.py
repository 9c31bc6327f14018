"""`wltlang data`"""

import csv
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from wltlang.cli.messages import show
from wltlang.cli.options import FILE
from wltlang.diagnostics import Source, WltError, listing, printable

if TYPE_CHECKING:
    from wltlang.data import Dataset


@click.command("data")
@click.argument("file", type=FILE)
@click.option("--sheet", metavar="NAME", help="The sheet of a workbook, or a file in an archive.")
@click.option("--rows", metavar="LABELS", help="Keep only some rows, as in 'geo DE, age 15..74'.")
@click.option(
    "--set",
    "properties",
    multiple=True,
    metavar="PROPERTY",
    help="Any other line of the `data` block, as in 'ages = 15..79'. May be repeated.",
)
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "csv"]),
    default="text",
    help="A summary, or the tidy rows.",
)
def command(
    file: Path, sheet: str | None, rows: str | None, properties: tuple[str, ...], form: str
) -> None:
    """Show how a file of data is read, and a `data` block for it."""
    from wltlang.data.bytes.files import UndecidedError, locate
    from wltlang.data.request import Part
    from wltlang.data.summary import summary, tidy_rows
    from wltlang.engine.data import reserved_axes
    from wltlang.report.tables.tidy import inert

    lines = [f"rows = [{rows.strip().removeprefix('[').removesuffix(']')}]"] if rows else []
    lines += properties
    choices: list[str] = []
    try:
        locate(Part(file), sheet)  # so that a missing file is not blamed on a spec
        dataset = _read(_block(file, sheet, lines))
    except UndecidedError as undecided:
        choices, sheet = undecided.choices, undecided.choices[0]
        if form == "csv":
            raise undecided.with_fix(f"choose one: `--sheet {_quoted(sheet)}`") from None
        sheet, dataset = _first_readable(file, choices, lines)
    if renames := reserved_axes(dataset):
        lines += [f'{new} = "{old}"' for old, new in sorted(renames.items())]
        dataset = _read(_block(file, sheet, lines))
    show(dataset.warnings)
    if form == "csv":
        table = tidy_rows(dataset)
        csv.writer(sys.stdout, lineterminator="\n").writerows(map(inert, row) for row in table)
        return
    text = [f"file      {file}", *summary(dataset), "", *_block(file, sheet, lines).split("\n")]
    if choices:
        text.insert(1, f"sheet     {sheet}; choose with --sheet from {listing(choices, 60)}")
    click.echo("\n".join(map(printable, text)))


def _first_readable(file: Path, sheets: list[str], lines: list[str]) -> tuple[str, "Dataset"]:
    """If none is, the error is that of the first."""
    problems = []
    for sheet in sheets[:10]:
        try:
            return sheet, _read(_block(file, sheet, lines))
        except WltError as problem:
            problems.append(problem)
    raise problems[0]


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _block(file: Path, sheet: str | None, lines: list[str]) -> str:
    from wltlang.data.labels.words import plain

    stem = re.sub(r"(\.(gz|zip))?$", "", file.name, flags=re.I).rpartition(".")[0] or file.name
    name = "_".join(re.findall(r"[a-z0-9]+", plain(stem))[:3])
    if not name[:1].isalpha() or name in ("age", "year", "sex", "born", "male", "female", "total"):
        name = f"data_{name}".rstrip("_")
    lines = [
        f"file = {_quoted(file.as_posix())}",
        *([f"sheet = {_quoted(sheet)}"] if sheet else []),
        *lines,
    ]
    return "\n".join([f"data {name} {{", *(f"  {line}" for line in lines), "}"])


def _read(block: str) -> "Dataset":
    """The block is compiled as a spec, so that what is shown is what pasting it will give."""
    from wltlang import pipeline
    from wltlang.data import read
    from wltlang.engine.data import request_of
    from wltlang.model.data import Data

    compiled = pipeline.compile_source(Source("the data block", f"wlt 1\n{block}\n", first_line=0))
    if compiled.errors:
        raise WltError(*compiled.errors)
    blocks = compiled.model.graphs["base"].blocks.values()
    return read(request_of(next(one.node for one in blocks if isinstance(one.node, Data))))
