"""`wltlang run`"""

import shlex
import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from wltlang.cli.messages import FAILED, show
from wltlang.cli.options import FILE, scenario_option, set_option
from wltlang.cli.progress import Progress
from wltlang.cli.watching import watchable
from wltlang.diagnostics import printable

if TYPE_CHECKING:
    from wltlang.engine.results import Results
    from wltlang.model.graph import Block

_TIDY = ("csv", "json")


@click.command("run")
@click.argument("spec", type=FILE)
@click.option(
    "--table", "tables", multiple=True, metavar="NAME", help="Only this table. May be repeated."
)
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", *_TIDY, "markdown", "latex"]),
    help="What is printed; text by default. csv and json are tidy and at full precision.",
)
@click.option(
    "--out",
    "folder",
    type=FILE,
    metavar="DIR",
    help="Write report.html, its charts, tables.xlsx and a CSV file for each table here.",
)
@click.option(
    "--report", "report_name", metavar="NAME", help="The `report` block, if there are several."
)
@scenario_option
@set_option
@click.option(
    "--workers",
    type=click.IntRange(1, 256),
    metavar="N",
    help="Threads for simulations; one for each core by default. No result depends on it.",
)
@click.option("--scheduler", metavar="ADDRESS", help="Simulate on this Dask cluster.")
@watchable
def command(
    spec: Path,
    tables: tuple[str, ...],
    form: str | None,
    folder: Path | None,
    report_name: str | None,
    scenarios: tuple[str, ...],
    changes: tuple[str, ...],
    workers: int | None,
    scheduler: str | None,
) -> None:
    """Print a spec's tables, and the verdict on each `expect`."""
    from wltlang import pipeline
    from wltlang.engine.evaluator import Compute
    from wltlang.report import documents
    from wltlang.report.contents import report_of

    compiled, report = pipeline.compile_file(spec, changes), None
    if not compiled.errors:
        report = report_of(compiled.model, report_name, needed=not tables and form not in _TIDY)
        documents.check_templates(compiled.model)
    compute = Compute(workers, scheduler, Progress())
    results = pipeline.evaluate(compiled, scenarios, tables, compute)
    show(results.warnings)
    if form == "csv":
        from wltlang.report.tidy import only_table

        only_table(results)  # refused before anything is written
    text = _document(results, form or "text", report, bool(tables)) if form or not folder else ""
    if folder:
        from wltlang.report.publishing import publish

        call = _call(spec, report_name, table=tables, scenario=scenarios, set=changes)
        sources = [document.source for document in compiled.spec.documents]
        page = publish(
            results, folder, report, command=call, sources=sources, every_table=bool(tables)
        )
        click.echo(printable(f"Wrote {page}"), err=True)
    if form in _TIDY:
        _print_tidy(results, form, len(tables) == 1)
    else:
        sys.stdout.write(text if form or not folder else documents.verdicts(results))
    sys.stdout.flush()
    has_verdicts = (
        form not in _TIDY and not tables and not documents.has_own(report, form or "text")
    )
    if not has_verdicts and (form or not folder):
        click.echo(documents.verdicts(results, only_failed=True), err=True, nl=False)
    if not results.holds:
        raise SystemExit(FAILED)


def _document(results: "Results", form: str, report: "Block | None", tables_only: bool) -> str:
    from wltlang.report import documents

    if form in _TIDY:
        return ""
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else documents.WIDTH
    return documents.render(results, form, report, tables_only, width)


def _print_tidy(results: "Results", form: str | None, one_table: bool) -> None:
    from wltlang.report import tidy

    if form == "csv":
        tidy.write_csv(tidy.only_table(results), sys.stdout)
    else:
        tidy.write_json(results, one_table, sys.stdout)


def _call(spec: Path, report: str | None, **options: tuple[str, ...]) -> str:
    """The command for the page to quote, which tells nothing of the author's machine."""
    options["report"] = (report,) if report else ()
    words = [word for name, given in options.items() for x in given for word in (f"--{name}", x)]
    file = spec.name if spec.is_absolute() else spec.as_posix()
    return shlex.join(["wltlang", "run", file, *words, "--out", "report"])
