"""People times a figure for each has only the ages of both, so its sum may leave people out."""

import numpy as np

from wltlang.arrays import Labelled
from wltlang.diagnostics import Diagnostic, Span, warning
from wltlang.engine.alignment import spelled_out
from wltlang.units import Kind


def of_unvalued_ages(
    left: Labelled, right: Labelled, product: Labelled, span: Span | None
) -> list[Diagnostic]:
    """Where a total meets a table's figure for one person, such as a value or an expectancy."""
    total, each = (left, right) if left.kind is Kind.TOTAL else (right, left)
    if (total.kind, each.kind) != (Kind.TOTAL, Kind.AT_FIRST_AGE):
        return []
    total = spelled_out(total, "age")
    ages, kept = total.bands("age"), product.bands("age")
    if not ages or not kept:
        return []
    has_people = (np.abs(total.along("age")) > 0).reshape(-1, len(ages)).any(axis=0)
    is_lost = (kept.find(ages.firsts) < 0) | (kept.find(ages.lasts) < 0)
    lost = ages.take(np.flatnonzero(has_people & is_lost))
    if not len(lost):
        return []
    message = f"people aged {lost.describe()} are left out: the table has no figure for them"
    fix = "widen the `ages` of the table or its population, or select the ages that you mean"
    return [warning("W665", message, span, fix)]
