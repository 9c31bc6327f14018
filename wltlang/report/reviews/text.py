"""A review for people to read, in a terminal or on a pull request."""

import math
import re
from collections.abc import Iterator

from markupsafe import Markup

from wltlang.arrays import describe_cell
from wltlang.diagnostics import Span, render
from wltlang.model.report import TEMPLATE_ENDINGS
from wltlang.report import sandbox
from wltlang.report.escapes import plain
from wltlang.report.rendering import Check, check_of
from wltlang.report.reviews.moves import Moves, counted
from wltlang.review.cells import Cells
from wltlang.review.changes import Change
from wltlang.review.diff import Review
from wltlang.review.thresholds import Judgement
from wltlang.review.versions import Version

_MOST_ERRORS = 10


def document(review: Review, form: str, top: int) -> str:
    moves = Moves(review, top) if review.results else None
    context = {
        "old": review.old,
        "new": review.new,
        "title": (review.new if review.new.exists else review.old).compiled.spec.title,
        "leading": moves.leading() if moves else [],
        "changes": [_change(n, one, moves, review) for n, one in enumerate(review.changes, 1)],
        "has_results": review.results is not None,
        "tables": moves.tables() if moves else [],
        "notes": [*moves.about_intervals(), *_about_errors(review)] if moves else [],
        "broken": [version.label for version in review.broken],
        "errors": [render(one).split("\n") for one in review.errors[:_MOST_ERRORS]],
        "warnings": [one.message for one in review.warnings if one.code == "W800"],
        "failing": [_failing(check_of(verdict), review.new) for verdict in review.failing],
        "judgements": [
            (one.is_crossed, one.cell is not None, judgement(one)) for one in review.judgements
        ],
        "code": _code,
        "verbatim": lambda line: Markup(plain(line)),
    }
    return sandbox.render(f"diff{TEMPLATE_ENDINGS[form]}", form, context)


def _about_errors(review: Review) -> Iterator[str]:
    effects = [*review.key_figures, *review.effects]
    if any(effect.is_estimated for effect in effects):
        yield "With this many changes the parts are estimated. They still sum exactly. " + (
            "± is one standard error."
            if review.method.samples
            else "± covers a change's effect if it is made first or last; --samples 32 narrows it."
        )
    for paths in sorted({effect.paths for effect in effects if effect.paths}):
        yield (
            f"Moves are from all paths. Their parts are estimated from {paths:,}, with noise of "
            "about the ± shown, and still sum exactly; --all-paths makes them exact."
        )


def _code(text: str) -> Markup:
    """A Markdown code span, which no text can close."""
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    pad = " " if "`" in text else ""
    return Markup(f"{fence}{pad}{plain(text)}{pad}{fence}")


def _failing(check: Check, version: Version) -> str:
    return version.shown(f"{check.claim}: found {check.found} ({check.place})")


def place(span: Span, version: Version) -> str:
    return f"{version.shown(span.source.name)}:{span.line}"


def _change(number: int, change: Change, moves: Moves | None, review: Review) -> dict[str, object]:
    fact, version = (change.new, review.new) if change.new else (change.old, review.old)
    assert fact
    return {
        "number": number,
        "label": change.label,
        "kind": change.kind,
        "old": change.old and change.old.text,
        "new": change.new and change.new.text,
        "place": place(fact.span, version) + ("" if change.new else f" at {version.label}"),
        "source": change.source,
        "is_stale": change.has_stale_source,
        "cells": [_cells(cells, review.new) for cells in change.cells],
        "effect": moves.effect_of(change) if change.edit and moves else "",
    }


def _cells(cells: Cells, version: Version) -> str:
    where = "; ".join(x if axis == "sex" else f"{axis} {x}" for axis, x in cells.labels.items())
    text = f"{cells.column}: {counted(cells.count, 'cell')} {cells.kind}"
    text += f" ({where})" if where else ""
    if cells.by and (most := cells.largest):
        low, high = (f"{x:+.4g}" for x in cells.by)
        text += f" by {low}" if low == high else f" by {low} to {high}"
        text += f"; most at {describe_cell(most.cell)}" if cells.count > 1 else ""
        text += f": {most.old:.10g} → {most.new:.10g}"
        text += f" ({place(most.row, version)})" if most.row else ""
    return text


def judgement(found: Judgement) -> str:
    text = f"{' '.join(found.threshold.text.split())}: {_move(found)}"
    if found.gone and found.cell is not None:
        return f"{text}; not checked for {counted(found.gone, 'figure')} that the new version lacks"
    return text


def _move(found: Judgement) -> str:
    if found.cell is None:
        return "not checked, as the two versions have no such figure in common"
    if found.old == found.new or (math.isnan(found.old) and math.isnan(found.new)):
        return "it did not move"
    old, new = ("empty" if math.isnan(x) else f"{x:,.7g}" for x in (found.old, found.new))
    size = found.new - found.old
    step = f"{size:+,.0f}" if abs(size) >= 1_000 else f"{size:+.4g}"
    where = f" most for {describe_cell(found.cell)}," if found.cell else ""
    return f"it moved{where} {old} → {new}" + ("" if math.isnan(size) else f" ({step})")
