"""Results as text, Markdown, LaTeX and HTML, by Jinja from `templates/`."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from wltlang.diagnostics import Diagnostic, Span, WltError
from wltlang.engine.results import Results, Verdict
from wltlang.model.graph import BASE, Block, Model
from wltlang.model.report import TEMPLATE_ENDINGS, Report
from wltlang.report import sandbox
from wltlang.report.escapes import plain
from wltlang.report.tables.contents import Shown, contents_of, settings_of
from wltlang.report.tables.layout import view_of
from wltlang.report.wording import written

WIDTH = 120  # of text that is not going to a terminal
_NOTEBOOK_CELLS = 3_000


class Check(NamedTuple):
    """The verdict on one `expect`."""

    holds: bool
    claim: str
    found: str
    place: str


def check_of(verdict: Verdict) -> Check:
    span, target = verdict.expect.where.span, written(verdict.expect, "target")
    found = f"{verdict.found:,.7g}" if abs(verdict.found) < 1e7 else f"{verdict.found:,.0f}"
    if math.isnan(verdict.found):
        found = "an empty cell"
    elif target.endswith("%") and (abs(verdict.found) <= 2 or "*" not in target):
        found = f"{verdict.found * 100:.7g}%"
    claim = written(verdict.expect).removeprefix("expect ")
    return Check(verdict.holds, claim, found, place_of(span))


def place_of(span: Span | None) -> str:
    """With no folder, as a published page should tell nothing of the author's machine."""
    return f"{Path(span.source.name).name}:{span.line}" if span else ""


def own_template(settings: Report, form: str) -> tuple[Path, Span | None] | None:
    """The user's template for a format, and where the spec names it."""
    for template in settings.template:
        if template.file.endswith(TEMPLATE_ENDINGS[form]):
            span = template.where.span
            return (span.source.folder if span else Path()) / template.file, span
    return None


def has_own(report: Block | None, form: str) -> bool:
    return own_template(settings_of(report), form) is not None


def check_templates(model: Model) -> None:
    """Compiles the user's templates, and raises what is wrong with them."""
    errors: list[Diagnostic] = []
    for block in model.graphs[BASE].blocks.values():
        for form in TEMPLATE_ENDINGS if block.keyword == "report" else ():
            try:
                if own := own_template(settings_of(block), form):
                    sandbox.render_own(own[0], form, None, own[1])
            except WltError as problem:
                errors += problem.diagnostics
    if errors:
        raise WltError(*errors)


def context_of(
    results: Results,
    report: Block | None,
    contents: Sequence[Shown],
    *,
    in_full: bool,
    most_cells: int | None = None,
) -> dict[str, object]:
    """What a template can use. The terminal shows no assumptions, so it goes without them."""
    settings = settings_of(report)
    context: dict[str, object] = {
        "title": settings.title or results.model.title,
        "source": report.source if report else "",
        "note": report.note if report else "",
        "headlines": [],
        "tables": [view_of(shown, most_cells) for shown in contents],
        "checks": [check_of(verdict) for verdict in results.verdicts],
    }
    if in_full or settings.headlines:
        from wltlang.report.tables.headlines import headlines_of

        context["headlines"] = headlines_of(results, settings, contents)
    if in_full:
        from wltlang.report.documents.assumptions import assumptions_of

        context["assumptions"] = assumptions_of(results)
    return context


def filled(form: str, report: Block | None, context: dict[str, object]) -> str:
    if own := own_template(settings_of(report), form):
        return sandbox.render_own(own[0], form, context, own[1])
    return sandbox.render(f"report{TEMPLATE_ENDINGS[form]}", form, context)


def render(
    results: Results,
    form: str,
    report: Block | None = None,
    tables_only: bool = False,
    width: int = WIDTH,
) -> str:
    """A whole document, or with `tables_only` just the tables, to put into one's own."""
    contents = contents_of(results, report, every_table=tables_only)
    in_full = not tables_only and (form != "text" or bool(settings_of(report).template))
    context = context_of(results, report, contents, in_full=in_full)
    context |= {"tables_only": tables_only, "width": width}
    if tables_only:
        return sandbox.render(f"report{TEMPLATE_ENDINGS[form]}", form, context)
    return filled(form, report, context)


def verdicts(results: Results, only_failed: bool = False) -> str:
    """The `expect` lines, for when standard output is no whole document."""
    checks = [check_of(verdict) for verdict in results.verdicts]
    return "".join(
        plain(
            f"ok     expect {check.claim}: found {check.found}"
            if check.holds
            else f"FAILED expect {check.claim}: found {check.found} ({check.place})"
        )
        + "\n"
        for check in checks
        if not (check.holds and only_failed)
    )


def html_results(results: Results) -> str:
    """Every table and verdict, for a notebook."""
    contents = contents_of(results, None)
    context = context_of(results, None, contents, in_full=False, most_cells=_NOTEBOOK_CELLS)
    return sandbox.render("notebook.html.j2", "html", context)
