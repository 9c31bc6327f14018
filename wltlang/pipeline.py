"""From a spec's file to its results: parse, compile, evaluate."""

from collections.abc import Sequence
from pathlib import Path

from wltlang.compiler import Compiled, compile_spec, gather, parse_change
from wltlang.diagnostics import Diagnostic, Source
from wltlang.engine.evaluator import Engine
from wltlang.engine.results import Results
from wltlang.engine.run import run
from wltlang.grammar import read_source


def compile_source(source: Source, changes: Sequence[str] = ()) -> Compiled:
    """`changes` are as `--set` takes them. What is wrong is in the result's `errors`."""
    return compile_spec(gather(source), [parse_change(change) for change in changes])


def compile_file(path: Path, changes: Sequence[str] = ()) -> Compiled:
    return compile_source(read_source(path), changes)


def evaluate(
    compiled: Compiled, scenarios: Sequence[str] = (), tables: Sequence[str] = ()
) -> Results:
    """Raises all the errors of the spec and of its data together."""
    return run(Engine(compiled.model), scenarios, tables, compiled.errors, compiled.fragments)


def check(compiled: Compiled) -> tuple[Diagnostic, ...]:
    """The warnings of a sound spec. Raises its errors, but does not judge its `expect` lines."""
    return evaluate(compiled).warnings
