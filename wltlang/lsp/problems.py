"""Diagnostics as the protocol carries them."""

from collections.abc import Callable, Iterable
from pathlib import Path

from lsprotocol import types

from wltlang.compiler import Compiled
from wltlang.compiler.spec import located
from wltlang.diagnostics import Diagnostic, Source, Span
from wltlang.grammar import syntax as s
from wltlang.grammar.walking import walk
from wltlang.lsp.positions import Positions
from wltlang.lsp.project import files_of, path_of

_SEVERITIES = {
    "error": types.DiagnosticSeverity.Error,
    "warning": types.DiagnosticSeverity.Warning,
    "note": types.DiagnosticSeverity.Information,
}
_MOST_SHOWN = 200


def problems_in(
    path: Path,
    compiled: Compiled,
    found: Iterable[Diagnostic],
    positions: Positions,
    locate: Callable[[Span], types.Location],
) -> list[types.Diagnostic]:
    """An error in a data file or an included spec is shown on the line that leads to it."""
    source, shown = files_of(compiled)[path], []
    is_main = source is compiled.spec.documents[0].source
    for one in list(dict.fromkeys(found))[:_MOST_SHOWN]:
        span, message = one.span, one.message
        related = [(label.span, label.text) for label in one.related]
        if span and path_of(span.source) != path:
            related.insert(0, (span, one.label or "the error is here"))
            message = f"{Path(span.source.name).name}:{span.line}: {message}"
            span = _leading_to(path_of(span.source), source, compiled)
        if span is None and not is_main:
            continue
        shown.append(
            types.Diagnostic(
                range=positions.range(span or Span(source, 0, 0)),
                message=f"{message}\nhelp: {one.fix}" if one.fix else message,
                severity=_SEVERITIES[one.severity],
                code=one.code,
                source="wltlang",
                related_information=[
                    types.DiagnosticRelatedInformation(locate(at), text) for at, text in related
                ],
            )
        )
    return shown


def _leading_to(target: Path, source: Source, compiled: Compiled) -> Span | None:
    """The text in `source` that names a file, or names a spec that leads on to it."""
    named = [
        (text.span, located(text).resolve())
        for document in compiled.spec.documents
        for statement in document.statements
        for text in walk(statement)
        if isinstance(text, s.Text) and _may_be_a_file(text)
    ]
    targets = [target]
    for wanted in targets:
        for span in (span for span, path in named if path == wanted):
            if span.source is source:
                return span
            if path_of(span.source) not in targets:
                targets.append(path_of(span.source))
    return None


def _may_be_a_file(text: s.Text) -> bool:
    try:
        return located(text).is_file()
    except OSError:
        return False
