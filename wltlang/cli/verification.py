"""`wltlang run --verify`"""

import os
from pathlib import Path
from typing import TYPE_CHECKING

import click

from wltlang.cli.messages import FAILED, show
from wltlang.diagnostics import WltError, error, printable

if TYPE_CHECKING:
    from wltlang.engine.evaluator import Compute

_MOST_SHOWN = 30


def verify(path: Path, spec: Path | None, compute: "Compute") -> None:
    """Runs again as the record says. Exits with 1 unless its results come out."""
    from wltlang import pipeline
    from wltlang.grammar.root import refuse_outside
    from wltlang.review.record import read_record
    from wltlang.review.verification import inputs_differing, results_differing

    record = read_record(path)
    if spec is None:
        spec = _from_here(path.parent.resolve() / record.spec.replace("\0", ""))
        refuse_outside(spec, None)
        if not spec.is_file():
            fix = f"name it: `wltlang run SPEC --verify {path}`"
            raise error("E110", f"the record's spec is no longer at {spec}", fix=fix)
    compiled = pipeline.compile_file(spec, record.changes)
    inputs = inputs_differing(record, compiled, spec.parent)
    graphs = compiled.model.graphs
    # What the record has and the spec has lost is a difference, and no error of the call.
    scenarios = [name for name in record.scenarios if name in graphs]
    tables = [name for name in record.tables if name in graphs["base"].tables]
    try:
        results = pipeline.evaluate(compiled, scenarios, tables, compute)
    except WltError:
        _section("The spec no longer runs. These inputs differ from the record:", inputs)
        raise
    show(results.warnings)
    if differing := results_differing(record, results):
        _section(f"The results in {path} do NOT come out:", differing)
        _section("These inputs differ from the record:", inputs)
        if not inputs:
            click.echo("No recorded input differs: the record was edited, or the machine differs.")
        raise SystemExit(FAILED)
    count = len(record.results)
    click.echo(
        printable(f"Verified: the results in {path} come out ({count} table{'s' * (count != 1)}).")
    )
    _section("These inputs differ from the record, and move no result:", inputs)


def _from_here(path: Path) -> Path:
    try:
        return Path(os.path.relpath(path))
    except ValueError:  # on another drive
        return Path(os.path.normpath(path))


def _section(heading: str, lines: list[str]) -> None:
    if lines:
        more = [f"and {len(lines) - _MOST_SHOWN} more"] if len(lines) > _MOST_SHOWN else []
        for line in (heading, *(f"  {line}" for line in (*lines[:_MOST_SHOWN], *more))):
            click.echo(printable(line))
