"""Sets the data apart from what stands between and under it: sections, totals and footnotes."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from wltlang.data.cells.grid import Grid
from wltlang.data.columns.roles import SHARED_AXES, KeyColumn
from wltlang.data.frame import Coded, Key, Mask
from wltlang.data.labels.periods import period_of
from wltlang.data.labels.sexes import sex_of
from wltlang.data.labels.words import clean, is_total, plain
from wltlang.data.table.body import Body
from wltlang.data.table.layout import fits
from wltlang.data.units.numbers import is_missing, is_number
from wltlang.data.units.scales import scale_of
from wltlang.diagnostics import error

_REMARK = re.compile(r"(sources?|notes?|quelle|stand)\b|[#©*]|.*:$", re.I)
_FILLER = re.compile(r"[-–—=_.: ]*")


@dataclass
class Sorted:
    body: Body  # only its rows of data
    keys: list[Key] = field(default_factory=list)  # from the lines that head sections


def data_rows(grid: Grid, body: Body, keys: list[KeyColumn], values: list[int]) -> Sorted:
    columns = dict(body.columns) | {
        key.index: body.columns[key.index].mapped(clean) for key in keys
    }
    body = replace(body, columns=columns)
    labelled, valued, several = np.zeros((3, len(body.lines)), dtype=bool)
    for j, column in columns.items():
        written = column.where(str.strip)
        several |= written & (labelled | valued)
        if j in values:
            valued |= written
        else:
            labelled |= written
    lone = labelled & ~several
    units = _unit_rows(body, values, valued & ~labelled)
    data = (labelled | valued) & ~lone & ~units & ~_repeated_header(body, keys)
    data &= ~_summary(body, keys, data) & ~_says_nothing(body, keys, values, data)
    data[_footer(body, keys, values, data) :] = False
    _check_lone_rows(grid, body, keys, lone, data)
    sections = _sections(body, keys, lone, data) + _unit_sections(body, values, units, data)
    return Sorted(body.take(data), [key.take(data) for key in sections])


def _unit_rows(body: Body, values: list[int], candidates: Mask) -> Mask:
    found = candidates.copy()
    for row in np.flatnonzero(candidates).tolist():
        found[row] = all(scale_of(text) for j in values if (text := body.columns[j][row].strip()))
    return found


def _repeated_header(body: Body, keys: list[KeyColumn]) -> Mask:
    """Files that were joined end to end repeat their headings."""
    same = np.full(len(body.lines), any(key.heading for key in keys))
    for key in keys:
        if same.any():
            same &= body.columns[key.index].where(clean(key.heading).__eq__)
    return same


def _summary(body: Body, keys: list[KeyColumn], data: Mask) -> Mask:
    """`Total,,,1234`: one word stands for all of a row's labels. The last may even sum the ages."""
    found = np.zeros(len(body.lines), dtype=bool)
    for position, key in enumerate(keys):
        later = [other for other in keys[position + 1 :] if other.name in SHARED_AXES]
        if not later or not (totals := body.columns[key.index].where(is_total) & data).any():
            continue
        last = int(np.flatnonzero(totals)[-1])
        for other in later:
            cells = body.columns[other.index]
            found |= totals & ~cells.where(bool)
            found[last] |= totals.sum() == 1 and not fits(other.name, cells[last])
    return found


def _says_nothing(body: Body, keys: list[KeyColumn], values: list[int], data: Mask) -> Mask:
    """Rows of dashes or dots, such as rule a table off."""
    found = data.copy()
    for j in [*(key.index for key in keys if key.role != "note"), *values]:
        if found.any():
            found &= body.columns[j].where(_FILLER.fullmatch)
    return found


def _footer(body: Body, keys: list[KeyColumn], values: list[int], data: Mask) -> int:
    """The row at which the notes under the table begin."""
    typed = [key for key in keys if key.name in SHARED_AXES]
    end, doubtful = len(data), False
    for row in range(len(data) - 1, -1, -1):
        if not data[row]:
            end, doubtful = row, False
            continue
        labels = [(key.name, body.columns[key.index][row]) for key in typed]
        fitting = all(fits(name, text) for name, text in labels if text)
        texts = [clean(body.columns[j][row]) for j in values]
        figure = any(map(is_number, texts))
        complete = bool(labels) and all(text for _, text in labels)
        if fitting and (figure or (complete and all(map(is_missing, texts)))):
            break
        # A row that is half right is a mistake to report, unless a gap sets it off from the table.
        remark = any(_REMARK.match(body.columns[key.index][row]) for key in keys)
        half_right = figure or (fitting and all(text for _, text in labels))
        doubtful = doubtful or (half_right and not remark)
        if not doubtful:
            end = row
    else:
        return len(data)
    return end


def _lone_text(body: Body, keys: list[KeyColumn], row: int) -> tuple[KeyColumn, str]:
    return next((key, text) for key in keys if (text := body.columns[key.index][row]))


def _check_lone_rows(grid: Grid, body: Body, keys: list[KeyColumn], lone: Mask, data: Mask) -> None:
    for row in np.flatnonzero(lone).tolist():
        cells = re.split(r"[;,\t|]", _lone_text(body, keys, row)[1])
        if len(cells) >= len(body.columns) > 1 and is_number(cells[-1]) and data[max(0, row - 1)]:
            message = "this row has another separator than the rest, or is quoted as a whole"
            raise error(
                "E511", message, grid.span(int(body.lines[row])), "write it like the others"
            )


def _spread(starts: NDArray[np.intp], texts: list[str], rows: int) -> Coded:
    """For each row, the text of the last section that starts at or above it."""
    section = np.searchsorted(starts, np.arange(rows), side="right")
    return Coded.of(["", *texts]).take(section)


def _sections(body: Body, keys: list[KeyColumn], lone: Mask, data: Mask) -> list[Key]:
    """A line that holds only `Males`, `2022/24` or `Ontario` labels the rows under it."""
    if not data.any() or not lone.any():
        return []
    first, last = np.flatnonzero(data)[[0, -1]]
    taken = {key.name for key in keys}
    found: dict[str, dict[int, str]] = {}
    for row in np.flatnonzero(lone[:last]).tolist():
        key, text = _lone_text(body, keys, row)
        if text.startswith("#") or (key.name in SHARED_AXES and fits(key.name, text)):
            continue
        axis = "sex" if sex_of(text) else "year" if period_of(text) else "group"
        if axis not in taken and (key.name in SHARED_AXES or axis != "group"):
            found.setdefault(axis, {})[row] = text
    return [
        Key(axis, "", _spread(np.array(list(starts)), list(starts.values()), len(data)))
        for axis, starts in found.items()
        if min(starts) < first
    ]


def _unit_sections(body: Body, values: list[int], units: Mask, data: Mask) -> list[Key]:
    """A line that holds only `Percent` gives the unit of the rows under it."""
    starts = np.flatnonzero(units)
    if not len(starts) or not data[starts[0] :].any():
        return []
    texts = [next(t for j in values if (t := clean(body.columns[j][i]))) for i in starts.tolist()]
    return [Key("unit", "", _spread(starts, texts, len(data)), "note", scale_of)]


def filled_down(cells: Coded) -> Coded | None:
    """Labels that are written once over the rows they hold for, as merged cells are saved.

    None if a label stands on two rows in a row: then an empty cell is an omission.
    """
    written = cells.where(plain)
    repeats = written[1:] & (cells.codes[1:] == cells.codes[:-1])
    if not written[0] or repeats.any():
        return None
    return cells.take(np.maximum.accumulate(np.where(written, np.arange(len(written)), 0)))
