"""`wltlang check`"""

from pathlib import Path

import click

from wltlang.cli.messages import WRONG, show
from wltlang.cli.options import FILE, set_option, with_root
from wltlang.cli.start_up import import_pipeline
from wltlang.diagnostics import Diagnostic, WltError, as_json, json_text, printable


@click.command("check")
@click.argument("specs", nargs=-1, required=True, type=FILE)
@set_option
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "json"]),
    default="text",
    help="How errors are written.",
)
@with_root
def command(specs: tuple[Path, ...], changes: tuple[str, ...], form: str) -> None:
    """Find every error of some specs and of their data, with no simulation."""
    import_pipeline()
    from wltlang import pipeline
    from wltlang.report.rendering import check_templates

    found: list[Diagnostic] = []
    for path in specs:
        try:
            compiled = pipeline.compile_file(path, changes)
            found += pipeline.check(compiled)
            check_templates(compiled.model)
        except WltError as problem:
            found += problem.diagnostics
        else:
            if form == "text":
                click.echo(printable(f"{path}: no errors"), err=True)
    if form == "json":
        click.echo(json_text([as_json(one) for one in found], indent=2))
    else:
        show(found)
    if any(one.severity == "error" for one in found):
        raise SystemExit(WRONG)
