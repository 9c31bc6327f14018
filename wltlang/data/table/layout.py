"""Where the header ends and the data begin."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from wltlang.data.cells.grid import HEAD_ROWS, Grid, Row, cell, filled
from wltlang.data.labels.ages import age_of, group_behind_date, is_no_group
from wltlang.data.labels.periods import MONTHS, period_of
from wltlang.data.labels.sexes import sex_of
from wltlang.data.labels.words import axis_named, plain
from wltlang.data.units.numbers import is_missing, is_number
from wltlang.diagnostics import error

_HEADER_ROWS = 8
_SAMPLE_ROWS = 60
_NEARLY_A_NUMBER = re.compile(r"\([\d.,]+\)|\d+[.,]\d+ ?(-|[A-Za-z]{1,5})")  # to be refused as one


@dataclass(frozen=True)
class Layout:
    header: list[int]  # rows of the head, from the top; the upper ones may still prove titles
    start: int  # the first row below them
    sample: list[Row]  # rows of data


def fits(axis: str, text: str) -> bool:
    """Whether a cell could be a label of `sex`, `age`, `year`, `born` or `month`."""
    if axis == "sex":
        return sex_of(text) is not None
    if axis == "age":
        return bool(age_of(text)) or is_no_group(text) or group_behind_date(text) is not None
    return plain(text) in MONTHS if axis == "month" else period_of(text) is not None


def find_layout(grid: Grid, top: int | None = None) -> Layout:
    """With `top`, the header is known to lie below that row, and no title ends it sooner."""
    rows = grid.head
    first = _first_data(rows)
    if first is None:
        if not any(rows):
            state = "is empty" if len(rows) < HEAD_ROWS else f"starts with {HEAD_ROWS} empty rows"
            raise error("E510", f"`{grid.name}` {state}", fix="download or save it again")
        fix = "a table has a row of headings, then rows with labels and at least one number"
        span = grid.head_span(next(i for i, row in enumerate(rows) if row))
        raise error("E510", f"`{grid.name}` has no rows of data", span, fix)
    sample = [row for row in rows[first:] if _has_figure(row)]
    spread = sample[:: 1 + len(sample) // _SAMPLE_ROWS]
    numeric = [j for j in range(max(map(len, spread))) if is_numeric(spread, j)]
    last = next((i for i in reversed(range(first)) if _heads(rows, i, numeric)), None)
    if last is None:
        fix = "add a first row that names the columns, such as `sex,age,year,q`"
        raise error("E510", f"`{grid.name}` has no row of headings", grid.head_span(first), fix)
    header = [last]
    for i in reversed(range(last) if grid.separator != " " else ()):
        title = len(rows[i]) == 1 and not axis_named(rows[i][0])
        if len(header) == _HEADER_ROWS or i == top or (title and top is None):
            break
        if rows[i] and not title:
            header.insert(0, i)
    if last + 1 < first and cell(rows[last + 1], 0).endswith(("(Labels)", "(Codes)")):
        header.append(last + 1)  # Eurostat's workbooks name the rows under the years
    return Layout(header, header[-1] + 1, spread)


def is_numeric(sample: list[Row], column: int) -> bool:
    kinds = Counter(
        is_number(text) or bool(_NEARLY_A_NUMBER.fullmatch(text))
        for row in sample
        if not is_missing(text := cell(row, column))
    )
    return kinds[True] >= max(1, kinds[False])


def _has_figure(row: Row) -> bool:
    return filled(row) > 1 and any(is_number(t) or _NEARLY_A_NUMBER.fullmatch(t) for t in row)


def _first_data(rows: list[Row]) -> int | None:
    """The first row of numbers that is no header, nor one of the details above a header."""
    busy = [row for row in rows if filled(row) > 1]
    for position, row in enumerate(busy):
        if not _has_figure(row) or _is_header(row, busy[position - 1] if position else []):
            continue
        headed = any(map(_names_an_axis, busy[:position]))
        below = busy[position : position + 12]
        if not any(
            _is_header(later, before)
            and (filled(later) > filled(row) or (_names_an_axis(later) and not headed))
            and _has_figure(after)
            for (before, later), after in zip(pairwise(below), below[2:], strict=False)
        ):
            return next(i for i, other in enumerate(rows) if other is row)
    return None


def _names_an_axis(row: Row) -> bool:
    return any(axis_named(text) for text in row[:40] if not is_missing(text))


def _is_header(row: Row, above: Row) -> bool:
    """Whether a row holds headings, although some may be numbers: years or ages across the top."""
    if not any(map(is_number, row)):
        return not any(age_of(text) for text in row[:2]) or _names_an_axis(row)
    across = row[next(j for j, text in enumerate(row) if is_number(text)) :]
    labels = [text for text in across if text and not is_no_group(text)]
    years = all(fits("year", text) or not is_number(text) for text in labels)
    ages = [band.first for text in labels if (band := age_of(text))]
    if _names_an_axis(row) or plain(row[0]) == "x":
        return years or all(age_of(text) for text in labels if is_number(text))
    if filled(above) >= filled(row) and (above[0] or _names_an_axis(above)):
        return False  # every cell has its heading already
    if years and len(across) < len(row):
        return all(fits("year", text) for text in labels) and (len(labels) > 1 or not above)
    rising = len(ages) == len(labels) > 2 and all(0 < b - a <= 10 for a, b in pairwise(ages))
    return rising and len(across) < len(row) and not _names_an_axis(above)


def _heads(rows: list[Row], index: int, numeric: list[int]) -> bool:
    """Whether a row above the first numbers is the header's last, and not data with no figure."""
    row = rows[index]
    earlier = [other for other in rows[:index] if filled(other) > 1]
    above = earlier[-1] if earlier else []
    if len(row) < 2 or not _is_header(row, above):
        return len(row) > 1 and not earlier and not any(map(is_number, row))
    named = [(axis, cell(row, j)) for j, text in enumerate(above) if (axis := axis_named(text))]
    if named and all(fits(axis, text) for axis, text in named) and not _names_an_axis(row):
        return False
    texts = [cell(row, j) for j in numeric]
    return any(not is_missing(text) for text in texts) or (not earlier and any(texts))
