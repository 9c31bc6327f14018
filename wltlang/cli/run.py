"""`wltlang run`"""

import sys
from pathlib import Path

import click

from wltlang.cli.messages import FAILED, show
from wltlang.cli.options import FILE, scenario_option, set_option


@click.command("run")
@click.argument("spec", type=FILE)
@click.option(
    "--table", "tables", multiple=True, metavar="NAME", help="Only this table. May be repeated."
)
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "csv", "json", "markdown"]),
    default="text",
    help="csv and json are tidy and at full precision.",
)
@scenario_option
@set_option
def command(
    spec: Path,
    tables: tuple[str, ...],
    form: str,
    scenarios: tuple[str, ...],
    changes: tuple[str, ...],
) -> None:
    """Print a spec's tables, and the verdict on each `expect`."""
    from wltlang import pipeline
    from wltlang.report import documents, tidy

    results = pipeline.evaluate(pipeline.compile_file(spec, changes), scenarios, tables)
    show(results.warnings)
    if form == "csv":
        tidy.write_csv(tidy.only_table(results), sys.stdout)
    elif form == "json":
        tidy.write_json(results, len(tables) == 1, sys.stdout)
    else:
        sys.stdout.write(documents.render(results, form, tables_only=bool(tables)))
    sys.stdout.flush()
    if tables or form in ("csv", "json"):
        click.echo(documents.failures(results), err=True, nl=False)
    if not results.holds:
        raise SystemExit(FAILED)
