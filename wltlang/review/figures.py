"""A figure named on the command line, as in `cohort.ewf[male, born 1956, age 50]`."""

from pathlib import Path

from wltlang.compiler import Compiled
from wltlang.compiler.expressions import value_of
from wltlang.diagnostics import Span, WltError, error
from wltlang.grammar import parse, source_of
from wltlang.grammar import syntax as s
from wltlang.model.graph import BASE
from wltlang.model.values import Value


def parse_figure(text: str, name: str) -> s.Syntax:
    """The grammar starts at statements, so the figure is read as the value of one."""
    document = parse(source_of(f"figure = {text.strip()}", name, Path()))
    if document.errors:
        raise WltError(*document.errors)
    match document.statements:
        case (s.Property(_, _, value),):
            return value
    span = Span(document.source, 0, len(document.source.text))
    raise error("E100", "this is not one figure", span, "write it as an `expect` line would")


def compile_figure(syntax: s.Syntax, compiled: Compiled, scenario: str = BASE) -> Value:
    shared = compiled.base.shared
    known = len(shared.errors)
    with shared.recording():
        return value_of(syntax, shared.scope(s.Name(syntax.span, scenario)))
    raise WltError(*(shared.errors[known:] or compiled.errors))
