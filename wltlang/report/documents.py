"""Results as text to read, by Jinja from `templates/`."""

import math
import re
from functools import cache

from jinja2 import FileSystemLoader, StrictUndefined
from jinja2.sandbox import SandboxedEnvironment

from wltlang.bundled import bundled
from wltlang.diagnostics import printable
from wltlang.engine.results import Results, Verdict
from wltlang.report.layout import Panel, panels

_TEMPLATES = {"text": "run.txt.j2", "markdown": "run.md.j2"}


def _aligned(panel: Panel) -> str:
    lines = [[printable(cell) for cell in line] for line in (panel.header, *panel.rows)]
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    return "\n".join(
        "  ".join([line[0].ljust(first), *map(str.rjust, line[1:], widths)]).rstrip()
        for line in lines
    )


def _markdown(text: str) -> str:
    return re.sub(r"([\\`*\[\]<>|&~$#!]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", printable(text))


def _verdict(verdict: Verdict) -> str:
    span = verdict.expect.where.span
    claim = " ".join(span.text.split()).removeprefix("expect ") if span else ""
    found = "an empty cell" if math.isnan(verdict.found) else f"{verdict.found:.7g}"
    where = "" if verdict.holds or not span else f" ({span.source.name}:{span.line})"
    return f"{claim}: found {found}{where}"


@cache
def _environment() -> SandboxedEnvironment:
    environment = SandboxedEnvironment(
        loader=FileSystemLoader(bundled("templates")),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {
        "aligned": _aligned,
        "markdown": _markdown,
        "panels": panels,
        "plain": printable,
        "verdict": _verdict,
    }
    return environment


def render(results: Results, form: str, tables_only: bool = False) -> str:
    return (
        _environment()
        .get_template(_TEMPLATES[form])
        .render(
            title="" if tables_only else results.model.title,
            tables=results.tables.values(),
            verdicts=() if tables_only else results.verdicts,
        )
    )


def failures(results: Results) -> str:
    """The `expect` lines that failed, for when standard output holds only tables."""
    failed = (verdict for verdict in results.verdicts if not verdict.holds)
    return "".join(f"FAILED expect {printable(_verdict(verdict))}\n" for verdict in failed)
