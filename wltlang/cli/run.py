"""`wltlang run`"""

import shlex
import shutil
import sys
from pathlib import Path

import click

from wltlang.cli.messages import FAILED, show
from wltlang.cli.options import FILE, scenario_option, set_option, with_root
from wltlang.cli.progress import Progress
from wltlang.cli.start_up import import_pipeline
from wltlang.cli.watching import watchable
from wltlang.diagnostics import printable

_TIDY = ("csv", "json")


@click.command("run")
@click.argument("spec", type=FILE, required=False)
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
    help="Write report.html, its charts, tables.xlsx, a CSV per table and record.json here.",
)
@click.option(
    "--report", "report_name", metavar="NAME", help="The `report` block, if there are several."
)
@click.option(
    "--all", "in_full", is_flag=True, help="Show the tables whole, whatever a `report` block says."
)
@scenario_option
@set_option
@click.option(
    "--workers",
    type=click.IntRange(1, 256),
    metavar="N",
    help="Cores to simulate on; all by default, up to 8. No result depends on it.",
)
@click.option("--scheduler", metavar="ADDRESS", help="Simulate on this Dask cluster.")
@click.option(
    "--verify",
    "record",
    type=FILE,
    metavar="RECORD",
    help="Say whether the results in this record.json still come out. SPEC may then be left out.",
)
@with_root
@watchable
def command(
    spec: Path | None,
    tables: tuple[str, ...],
    form: str | None,
    folder: Path | None,
    report_name: str | None,
    in_full: bool,
    scenarios: tuple[str, ...],
    changes: tuple[str, ...],
    workers: int | None,
    scheduler: str | None,
    record: Path | None,
) -> None:
    """Print a spec's tables, and the verdict on each `expect`."""
    import_pipeline()
    from wltlang import pipeline
    from wltlang.engine.evaluator import Compute
    from wltlang.report import rendering
    from wltlang.report.tables import tidy
    from wltlang.report.tables.contents import report_of

    compute = Compute(workers, scheduler, Progress())
    if record:
        from wltlang.cli.verification import verify

        if tables or form or folder or report_name or in_full or scenarios or changes:
            raise click.UsageError("--verify repeats the record's own run, and writes no results.")
        verify(record, spec, compute)
        return
    if spec is None:
        raise click.UsageError("Missing argument 'SPEC'.")
    if in_full and report_name:
        raise click.UsageError("Give --all or --report, not both.")
    compiled, report = pipeline.compile_file(spec, changes), None
    if not compiled.errors:
        is_needed = not tables and form not in _TIDY
        report = None if in_full else report_of(compiled, report_name, is_needed)
        rendering.check_templates(compiled.model)
    results = pipeline.evaluate(compiled, scenarios, tables, compute)
    show(results.warnings)
    # Whatever can still fail comes before the folder is touched.
    is_first_look = sys.stdout.isatty() and not (form or folder or tables or in_full)
    form, text = form or (None if folder else "text"), ""
    if form == "csv":
        tidy.only_table(results)
    elif is_first_look and not rendering.has_own(report, "text"):
        from wltlang.report.overview import for_terminal

        text = for_terminal(results, report, *shutil.get_terminal_size())
    elif form and form not in _TIDY:
        width = shutil.get_terminal_size().columns if sys.stdout.isatty() else rendering.WIDTH
        text = rendering.render(results, form, report, bool(tables), width)
    if folder:
        from wltlang.report.documents.publishing import publish
        from wltlang.review.record import record_text

        page = publish(
            results,
            folder,
            report,
            command=_call(spec, report_name, table=tables, scenario=scenarios, set=changes)
            + (" --all" if in_full else ""),
            sources=[document.source for document in compiled.spec.documents],
            every_table=bool(tables),
            extra={
                "record.json": record_text(compiled, results, folder, changes, scenarios, tables)
            },
        )
        click.echo(printable(f"Wrote {page}"), err=True)
    if form == "csv":
        tidy.write_csv(tidy.only_table(results), sys.stdout)
    elif form == "json":
        tidy.write_json(results, len(tables) == 1, sys.stdout)
    else:
        sys.stdout.write(text if form else rendering.verdicts(results))
    sys.stdout.flush()
    if form and (form in _TIDY or tables or rendering.has_own(report, form)):
        click.echo(rendering.verdicts(results, only_failed=True), err=True, nl=False)
    if not results.holds:
        raise SystemExit(FAILED)


def _call(spec: Path, report: str | None, **options: tuple[str, ...]) -> str:
    """The command for the page to quote, which tells nothing of the author's machine."""
    options["report"] = (report,) if report else ()
    words = [word for name, given in options.items() for x in given for word in (f"--{name}", x)]
    file = spec.name if spec.is_absolute() else spec.as_posix()
    return shlex.join(["wltlang", "run", file, *words, "--out", "report"])
