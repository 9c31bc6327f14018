"""`wltlang explain`"""

import sys
from pathlib import Path

import click

from wltlang.cli.messages import show
from wltlang.cli.options import FILE, set_option, with_root
from wltlang.cli.progress import Progress


@click.command("explain")
@click.argument("spec", type=FILE)
@click.argument("figure")
@click.option(
    "--depth", type=click.IntRange(0), metavar="N", help="Show every input, to this depth."
)
@click.option(
    "--all", "in_full", is_flag=True, help="Show every step, not just what fits a screen."
)
@click.option("--scenario", default="base", metavar="NAME", help="The scenario; base by default.")
@set_option
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "json"]),
    default="text",
    help="json lists every step.",
)
@with_root
def command(
    spec: Path,
    figure: str,
    depth: int | None,
    in_full: bool,
    scenario: str,
    changes: tuple[str, ...],
    form: str,
) -> None:
    """Trace a figure to the spec lines and data rows behind it.

    FIGURE is written as in an `expect` line: 'cohort.ewf[male, born 1956, age 50]'.
    """
    from wltlang import pipeline
    from wltlang.engine.evaluator import Compute
    from wltlang.report.reviews.explanation import as_json, as_text
    from wltlang.review.explain import explain

    compiled = pipeline.compile_file(spec, changes)
    found = explain(compiled, figure, scenario, Compute(progress=Progress()))
    show(found.warnings)
    sys.stdout.write(as_json(found, depth) if form == "json" else as_text(found, depth, in_full))
    sys.stdout.flush()
