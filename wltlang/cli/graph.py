"""`wltlang graph`"""

import sys
from pathlib import Path

import click

from wltlang.cli.options import FILE, set_option, with_root
from wltlang.diagnostics import WltError, error, suggestion


@click.command("graph")
@click.argument("spec", type=FILE)
@click.option(
    "--format",
    "form",
    type=click.Choice(["mermaid", "dot", "json"]),
    default="mermaid",
    help="mermaid and dot draw the named blocks. json is the whole compiled model.",
)
@click.option("--scenario", metavar="NAME", help="The model as this scenario has it.")
@set_option
@with_root
def command(spec: Path, form: str, scenario: str | None, changes: tuple[str, ...]) -> None:
    """Print the model: which blocks rest on which."""
    from wltlang import pipeline
    from wltlang.model.graph import BASE
    from wltlang.model.serial import to_json
    from wltlang.review.outline import as_dot, as_mermaid, outline_of

    compiled = pipeline.compile_file(spec, changes)
    if compiled.errors:
        raise WltError(*compiled.errors)
    model = compiled.model
    if scenario is not None and scenario not in model.graphs:
        fix = suggestion(scenario, model.graphs)
        raise error("E200", f"there is no scenario `{scenario}`", fix=fix)
    if form == "json":
        kept = {
            name: one
            for name, one in model.graphs.items()
            if scenario in (None, name) or name == BASE
        }
        sys.stdout.write(to_json(model.model_copy(update={"graphs": kept}), spec.parent))
    else:
        sys.stdout.write((as_dot if form == "dot" else as_mermaid)(outline_of(compiled, scenario)))
    sys.stdout.flush()
