"""Diagnostics as a terminal shows them, and as JSON."""

import json
import re

from wltlang.diagnostics.records import Diagnostic
from wltlang.diagnostics.spans import Span

_EXCERPT = 120  # characters of a long line that are shown
# Control characters, lone surrogates, and the embeddings, overrides and isolates of direction.
_STEERING = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\u202a-\u202e\u2066-\u2069]")


def render(diagnostic: Diagnostic) -> str:
    lines = [f"{diagnostic.severity}[{diagnostic.code}]: {diagnostic.message}"]
    marks = [(diagnostic.span, "^", diagnostic.label)] if diagnostic.span else []
    marks += [(label.span, "-", label.text) for label in diagnostic.related]
    gutter = max((len(str(span.line)) for span, _, _ in marks), default=0)
    for name in dict.fromkeys(span.source.name for span, _, _ in marks):
        in_file = [mark for mark in marks if mark[0].source.name == name]
        lines.append(f"{' ' * gutter}--> {in_file[0][0]}")
        for span, stroke, text in sorted(in_file, key=lambda mark: (mark[0].line, mark[0].start)):
            excerpt, indent, width = _excerpt(span)
            lines.append(f"{span.line:>{gutter}} | {excerpt}".rstrip())
            lines.append(f"{' ' * gutter} | {' ' * indent}{stroke * width} {text}".rstrip())
    if diagnostic.fix:
        lines.append(f"help: {diagnostic.fix}")
    return "\n".join(printable(line) for line in lines)


def printable(text: str) -> str:
    """Users' text must not steer the terminal, or turn the text after it round."""
    if text.isprintable():
        return text
    return _STEERING.sub("�", text)


def json_text(content: object, indent: int | None = None) -> str:
    """JSON in which those same characters are written as escapes, so that nothing is lost."""
    text = json.dumps(content, ensure_ascii=False, allow_nan=False, indent=indent)
    if text.isprintable():
        return text
    return _STEERING.sub(lambda c: c[0] if c[0] == "\n" else f"\\u{ord(c[0]):04x}", text)


def _excerpt(span: Span) -> tuple[str, int, int]:
    """The span's first line, and where and how wide its underline is."""
    line, start = span.source.line(span.line), span.column - 1
    cut = max(0, start - _EXCERPT // 2) if len(line) > _EXCERPT else 0
    before = ("…" if cut else "") + line[cut:start]
    rest = line[start : cut + _EXCERPT]
    marked = rest[: span.end - span.start].replace("\t", "    ")
    tail = "…" if len(line) > cut + _EXCERPT else ""
    excerpt = (before + rest + tail).replace("\t", "    ")
    return excerpt, len(before.replace("\t", "    ")), max(1, len(marked))


def as_json(diagnostic: Diagnostic) -> dict[str, object]:
    return {
        "severity": diagnostic.severity,
        "code": diagnostic.code,
        "message": diagnostic.message,
        **_place(diagnostic.span),
        "help": diagnostic.fix,
        "related": [{**_place(label.span), "message": label.text} for label in diagnostic.related],
    }


def _place(span: Span | None) -> dict[str, object]:
    if span is None:
        return {"file": None, "line": None, "column": None}
    return {"file": span.source.name, "line": span.line, "column": span.column}
