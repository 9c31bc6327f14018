"""`wltlang diff`"""

import sys
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import click

from wltlang.cli.messages import FAILED, WRONG, show
from wltlang.cli.options import FILE, scenario_option, set_option, with_root
from wltlang.cli.progress import Progress
from wltlang.cli.start_up import import_pipeline
from wltlang.diagnostics import printable

if TYPE_CHECKING:
    from wltlang.review.diff import Review


@click.command("diff")
@click.argument("specs", nargs=-1, required=True, type=FILE, metavar="OLD NEW | SPEC --from REV")
@click.option("--from", "since", metavar="REV", help="The git revision of the old version.")
@click.option("--to", "until", metavar="REV", help="That of the new; the working tree by default.")
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "markdown", "json", "csv"]),
    default="text",
    help="markdown is for a pull request. csv is one table, with a row for each change.",
)
@click.option(
    "--table", "tables", multiple=True, metavar="NAME", help="Only this table. May be repeated."
)
@scenario_option
@set_option
@click.option("--exit-code", is_flag=True, help="Exit with 1 if anything differs.")
@click.option(
    "--fail-over",
    "limits",
    multiple=True,
    metavar="LIMIT",
    help="Exit with 1 if a result moves this far, as in 'cohort.ewf > 0.25'. May be repeated.",
)
@click.option(
    "--top",
    type=click.IntRange(1),
    default=3,
    metavar="N",
    help="The figures shown for each measure; 3 by default.",
)
@click.option(
    "--samples",
    type=click.IntRange(4, 4096),
    metavar="N",
    help="Split up to 8 changes exactly, not 5. For more, try this many orders of them.",
)
@click.option(
    "--all-paths", is_flag=True, help="Split a move on all of a simulation's paths, not a tenth."
)
@click.option("--workers", type=click.IntRange(1, 256), metavar="N", help="Cores to simulate on.")
@with_root
def command(
    specs: tuple[Path, ...],
    since: str | None,
    until: str | None,
    form: str,
    tables: tuple[str, ...],
    scenarios: tuple[str, ...],
    changes: tuple[str, ...],
    exit_code: bool,
    limits: tuple[str, ...],
    top: int,
    samples: int | None,
    all_paths: bool,
    workers: int | None,
) -> None:
    """Show which assumptions changed, and what each did to the results."""
    if len(specs) != (2 if since is None else 1) or (until is not None and since is None):
        raise click.UsageError("Give two files, OLD NEW, or one with --from REV [--to REV].")
    import_pipeline()
    from tempfile import gettempdir

    from wltlang.compiler import parse_change
    from wltlang.engine.evaluator import Compute
    from wltlang.grammar.root import allowing
    from wltlang.review import versions
    from wltlang.review.diff import Request, review
    from wltlang.review.effects import Method
    from wltlang.review.thresholds import Threshold
    from wltlang.scratch import scratch_folder

    thresholds, method = tuple(map(Threshold.parse, limits)), Method(samples, all_paths)
    compute = Compute(workers, None, Progress(in_logs=True))
    progress = Progress("versions", in_logs=True)
    request = Request(scenarios, tables, thresholds, method, compute, progress)
    settings = [parse_change(change) for change in changes]
    with ExitStack() as stack:
        if since is None:
            old, new = (versions.in_file(path, settings) for path in specs)
        else:
            scratch = stack.enter_context(scratch_folder(Path(gettempdir()), private=True))
            stack.enter_context(allowing(scratch))
            old, new = versions.in_history(specs[0], since, until, scratch, settings)
        found = review(old, new, request)
        show([*found.warnings, *found.errors])
        _print(found, form, tables, top)
    if found.errors:
        raise SystemExit(WRONG)
    if any(one.is_crossed for one in found.judgements) or (exit_code and found.differs):
        raise SystemExit(FAILED)


def _print(found: "Review", form: str, tables: tuple[str, ...], top: int) -> None:
    from wltlang.report.reviews import rows, text

    if form == "json":
        rows.write_json(found, sys.stdout)
    elif form != "csv":
        sys.stdout.write(text.document(found, form, top))
    elif not found.errors:
        rows.write_csv(found, rows.only_table(found, tables), sys.stdout)
        if sampled := rows.largest_error(found):
            size, measure = sampled
            words = f"Contributions are estimated; the largest error is {size:.3g} ({measure})."
            click.echo(printable(f"{words} --format json gives each."), err=True)
    sys.stdout.flush()
    for one in found.judgements if form in ("csv", "json") else ():
        if one.is_crossed:
            click.echo(printable(f"FAILED --fail-over {text.judgement(one)}"), err=True)
