"""Places in files, error records, and how both are shown."""

from wltlang.diagnostics.records import Diagnostic, Label, WltError, error, warning
from wltlang.diagnostics.render import as_json, json_text, printable, render
from wltlang.diagnostics.spans import Source, Span
from wltlang.diagnostics.suggest import closest, listing, suggestion

__all__ = [
    "Diagnostic",
    "Label",
    "Source",
    "Span",
    "WltError",
    "as_json",
    "closest",
    "error",
    "json_text",
    "listing",
    "printable",
    "render",
    "suggestion",
    "warning",
]
