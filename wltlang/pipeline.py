"""From a spec's file to its results: parse, compile, evaluate."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from wltlang.compiler import Compiled, compile_spec, gather, parse_change
from wltlang.diagnostics import Diagnostic, Source
from wltlang.engine.evaluator import Compute
from wltlang.engine.results import Results
from wltlang.engine.run import run
from wltlang.engine.simulation.runs import rehearse_and_run
from wltlang.engine.simulation.simulator import Simulator
from wltlang.grammar import read_source


def compile_source(source: Source, changes: Sequence[str] = ()) -> Compiled:
    """`changes` are as `--set` takes them. What is wrong is in the result's `errors`."""
    return compile_spec(gather(source), [parse_change(change) for change in changes])


def compile_file(path: Path, changes: Sequence[str] = ()) -> Compiled:
    return compile_source(read_source(path), changes)


def evaluate(
    compiled: Compiled,
    scenarios: Sequence[str] = (),
    tables: Sequence[str] = (),
    compute: Compute = Compute(),
) -> Results:
    """Raises all the errors of the spec and of its data together, before any simulation."""
    engine = Simulator(compiled.model, compute)
    results = rehearse_and_run(engine, scenarios, tables, compiled.errors, compiled.fragments)
    return replace(results, asked_for=tuple(tables))


def check(compiled: Compiled) -> tuple[Diagnostic, ...]:
    """The warnings of a sound spec. Raises its errors, but simulates and judges nothing."""
    engine = Simulator(compiled.model)
    with engine.rehearsal():
        return run(engine, (), (), compiled.errors, compiled.fragments).warnings
