"""An error is data: a code, a cause, the places it concerns, and a fix."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from wltlang.diagnostics.spans import Span


@dataclass(frozen=True)
class Label:
    span: Span
    text: str = ""


@dataclass(frozen=True)
class Diagnostic:
    code: str
    message: str
    span: Span | None = None
    fix: str = ""
    label: str = ""  # shown beside the caret
    related: tuple[Label, ...] = ()
    severity: Literal["error", "warning", "note"] = "error"


class WltError(Exception):
    """Something is wrong with a spec, its data or the call. `diagnostics` says what."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n\n".join(_headline(diagnostic) for diagnostic in self.diagnostics)

    def at(self, span: Span | None) -> "WltError":
        """The same error, with `span` as the place of each record that has none."""
        return type(self)(*(d if d.span else replace(d, span=span) for d in self.diagnostics))


def _headline(diagnostic: Diagnostic) -> str:
    place = f"{diagnostic.span}: " if diagnostic.span else ""
    fix = f"\nhelp: {diagnostic.fix}" if diagnostic.fix else ""
    return f"{place}{diagnostic.severity}[{diagnostic.code}]: {diagnostic.message}{fix}"


def error(
    code: str,
    message: str,
    span: Span | None = None,
    fix: str = "",
    *,
    label: str = "",
    related: Iterable[tuple[Span | None, str]] = (),
) -> WltError:
    """An error to raise. Related places that are unknown, or the same as `span`, are left out."""
    others = tuple(Label(place, text) for place, text in related if place and place != span)
    return WltError(Diagnostic(code, message, span, fix, label, others))


def warning(code: str, message: str, span: Span | None = None, fix: str = "") -> Diagnostic:
    return Diagnostic(code, message, span, fix, severity="warning")
