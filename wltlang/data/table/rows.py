"""Sets the rows of data apart from what stands between and under them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from wltlang.data.cells.grid import Grid, cell
from wltlang.data.cells.window import Window
from wltlang.data.columns.roles import SHARED_AXES, Column
from wltlang.data.frame import Coded, Key, Mask
from wltlang.data.labels.ages import age_of
from wltlang.data.labels.periods import period_of
from wltlang.data.labels.sexes import sex_of
from wltlang.data.labels.vocabulary import meaning, translated
from wltlang.data.labels.words import clean, is_credit, is_only_total, is_total
from wltlang.data.request import Request
from wltlang.data.suggestions import cells_line
from wltlang.data.table.body import Body
from wltlang.data.table.layout import Layout, fits
from wltlang.data.table.sections import Heads, section_keys, spread
from wltlang.data.units.numbers import is_missing, is_number, reading
from wltlang.data.units.scales import scale_of, stated_unit
from wltlang.diagnostics import error
from wltlang.patterns import pattern_of

_REMARK = pattern_of(r"(sources?|notes?|quelle|stand)\b|[#©*]|.*:$", re.I)
_FILLER = pattern_of(r"[-–—=_.: ]*")


@dataclass
class DataRows:
    body: Body
    keys: list[Key]  # from the lines that head sections
    possible_keys: list[Key]  # likewise, if the rows need them
    left_out: list[str]
    unit_notes: list[str]  # the lines under the table that state a unit
    footnotes: list[str]


def data_rows(
    grid: Grid,
    body: Body,
    layout: Layout,
    keys: list[Column],
    values: list[int],
    implied: Mapping[str, str],
    request: Request,
) -> DataRows:
    if (echoes := _echoes(body, layout, keys, values)).any():
        body = _emptied(body, echoes, values)
        implied = {"group": keys[0].heading, **implied} if keys[0].heading else implied
    body = _with_steps(body, keys, values)
    labelled, valued, several = np.zeros((3, len(body.lines)), dtype=bool)
    for j, column in body.columns.items():
        written = column.where(str.strip)
        several |= written & (labelled | valued)
        if j in values:
            valued |= written
        else:
            labelled |= written
    units = _unit_rows(body, values, valued & ~labelled)
    wordy = _rows_of_words(body, values, valued & ~labelled & ~units) if keys else units & False
    lone = labelled & ~several
    repeated = _repeated_header(body, keys) | _upper_headers(body, layout, wordy)
    data = (labelled | valued) & ~lone & ~units & ~wordy & ~repeated
    data &= ~_says_nothing(body, keys, values, data)
    data &= valued | ~next(iter(body.columns.values())).where(is_credit)
    with_figures = data.copy()
    data &= ~_summary(body, keys, data) & ~_unlabelled_sums(body, keys, values, data & ~labelled)
    heads = _heads_with_figures(body, keys, data)
    data[list(heads)] = False
    end = _footer(body, keys, values, data)
    data[end:] = False
    _check_lone_rows(grid, body, lone, data, request)

    last = int(np.flatnonzero(data)[-1]) if data.any() else 0
    are_plain = True
    unit_heads = {row: _first_text(body, row) for row in np.flatnonzero(units[:last]).tolist()}
    for row in np.flatnonzero(((lone | wordy) & ~repeated)[:last]).tolist():
        text = _first_text(body, row)
        key = next((key for key in keys if body.columns[key.index][row]), None)
        if text.startswith("#") or (key and key.name in SHARED_AXES and fits(key.name, text)):
            continue
        if (scale := scale_of(text)) and not sex_of(text) and (scale.power or scale.is_number):
            unit_heads[row] = text
        elif not _FILLER.fullmatch(text) and not (key and key.role == "note"):
            heads[row] = text
            are_plain &= key is not None and key.name in SHARED_AXES
    if repeated.any() and layout.titles:
        implied = {"group": layout.titles[-1], **implied}
    sure, possible = section_keys(heads, data, {key.name for key in keys}, implied, are_plain)
    if unit_heads:
        sure.append(Key("unit", "", spread(unit_heads, len(data)), "note", stated_unit))
    below = range(last + 1, min(last + 40, len(body.lines)))
    footnotes = [_first_text(body, row) for row in below]
    return DataRows(
        body.take(data),
        [key.take(data) for key in sure],
        [key.take(data) for key in possible],
        _left_out(body, values, with_figures & ~data),
        list(filter(_states_a_unit, footnotes)),
        footnotes,
    )


def _echoes(body: Body, layout: Layout, keys: list[Column], values: list[int]) -> Mask:
    """In `Women | 2020 | 2021 | 2022`, the header's years stand again, and are no figures."""
    years = [cell(layout.header[-1], j) for j in values]
    if not keys or len(years) < 3 or not all(map(period_of, years[:3])):
        return np.zeros(len(body.lines), dtype=bool)
    found = ~_repeated_header(body, keys)
    for j, year in zip(values, years, strict=True):
        if found.any():
            found &= body.columns[j].mapped(clean).where(year.__eq__)
    return found


def _emptied(body: Body, rows: Mask, values: list[int]) -> Body:
    columns = dict(body.columns)
    for j in values:
        codes = np.where(rows, len(columns[j].texts), columns[j].codes).astype(np.int32)
        columns[j] = Coded([*columns[j].texts, ""], codes).take(slice(None)).mapped(str)
    return replace(body, columns=columns)


def _with_steps(body: Body, keys: list[Column], values: list[int]) -> Body:
    """A column whose labels never share a line with a figure labels the rows under each."""
    columns = dict(body.columns)
    for key in keys:
        cells = columns[key.index]
        if key.index > values[0] or key is keys[-1] or "" not in cells.texts:
            break
        written = cells.where(bool)
        others = np.any([c.where(str.strip) for j, c in body.columns.items() if j != key.index], 0)
        valued = np.any([body.columns[j].where(str.strip) for j in values], axis=0)
        if (written & others).any() or not written.any():
            break
        above = np.maximum.accumulate(np.where(written, np.arange(len(written)), 0))
        codes = np.where(valued, cells.codes[above], cells.texts.index("")).astype(np.int32)
        columns[key.index] = Coded(cells.texts, codes)
    return replace(body, columns=columns)


def _first_text(body: Body, row: int) -> str:
    return next((text for column in body.columns.values() if (text := clean(column[row]))), "")


def _left_out(body: Body, values: list[int], dropped: Mask) -> list[str]:
    rows = np.flatnonzero(dropped).tolist()
    lines = [
        body.lines[i] for i in rows if any(is_number(clean(body.columns[j][i])) for j in values)
    ]
    shown = ", ".join(map(str, lines[:6])) + (", …" if len(lines) > 6 else "")
    return [f"left out, as sums or notes: line{'s' * (len(lines) > 1)} {shown}"] if lines else []


def _states_a_unit(note: str) -> bool:
    return bool(
        re.search(r"^\W*units? ?: ?\S", translated("unit", note[:200]))
        or re.search(r"(?i)^\W*units? ?: ?\S|magnitude ?=", note)
    )


def _rows_of_words(body: Body, values: list[int], candidates: Mask) -> Mask:
    """Rows with no label and no figure: a heading that is centred over the figures."""
    found = candidates.copy()
    for j in values:
        if found.any():
            found &= ~body.columns[j].where(lambda text: is_number(clean(text)))
    for row in np.flatnonzero(found).tolist():
        found[row] = not all(is_missing(clean(body.columns[j][row])) for j in values)
    return found


def _upper_headers(body: Body, layout: Layout, candidates: Mask) -> Mask:
    found = candidates.copy()
    for row in np.flatnonzero(candidates).tolist():
        found[row] = any(
            all(clean(column[row]) == cell(header, j) for j, column in body.columns.items())
            for header in layout.header
        )
    return found


def _unlabelled_sums(body: Body, keys: list[Column], values: list[int], candidates: Mask) -> Mask:
    """A first or last row with no label, whose figures are the sums of the rest."""
    found = np.zeros(len(candidates), dtype=bool)
    if keys and np.count_nonzero(candidates) == 1 and not body.figures:
        cells = body.columns[values[0]]
        numbers = [((one := reading(clean(text))) and one.point) or 0.0 for text in cells.texts]
        figures = np.array(numbers)[cells.codes]
        found = candidates & np.isclose(2 * figures, figures.sum(), rtol=1e-3) & (len(figures) > 3)
    return found


def _heads_with_figures(body: Body, keys: list[Column], data: Mask) -> Heads:
    """`Males | 1,234` among the ages both sums the rows under it and labels them."""
    labels = [key for key in keys if key.role != "note"]
    if not data.any() or len(labels) != 1 or labels[0].name not in ("age", "year"):
        return {}
    axis, cells = labels[0].name, body.columns[labels[0].index]
    proper = cells.where(age_of if axis == "age" else period_of) & data
    if not proper.any() or np.count_nonzero(cells.codes == cells.codes[np.argmax(proper)]) < 2:
        return {}
    restart = cells[int(np.argmax(proper))]
    heads = {}
    for row in np.flatnonzero(data & ~proper).tolist():
        text = cells[row]
        below = [cells[i] for i in range(row + 1, min(row + 4, len(data))) if cells[i]]
        if not (
            is_total(text) or sex_of(text) or not (fits(axis, text) or re.search(r"\d|^$", text))
        ):
            continue
        follows_sums = not is_only_total(text) and below[1:2] == [restart] and fits(axis, below[0])
        if below[:1] == [restart] or follows_sums or sex_of(text) in ("male", "female"):
            heads[row] = text
    # `Total` under a heading is only the sum of its ages.
    heads = {
        row: text
        for row, text in heads.items()
        if not (is_only_total(text) and row and cells[row - 1] and not proper[row - 1])
    }
    return heads if len(set(heads.values())) > 1 or not all(map(is_total, heads.values())) else {}


def _unit_rows(body: Body, values: list[int], candidates: Mask) -> Mask:
    found = candidates.copy()
    for row in np.flatnonzero(candidates).tolist():
        found[row] = all(scale_of(text) for j in values if (text := body.columns[j][row].strip()))
    return found


def _repeated_header(body: Body, keys: list[Column]) -> Mask:
    """Files that were joined end to end repeat their headings."""
    same = np.full(len(body.lines), any(key.heading for key in keys))
    for key in keys:
        if same.any():
            same &= body.columns[key.index].where(clean(key.heading).__eq__)
    return same


def _summary(body: Body, keys: list[Column], data: Mask) -> Mask:
    """`Total,,,1234`: one word stands for all of a row's labels. The last may even sum the ages."""
    found = np.zeros(len(body.lines), dtype=bool)
    for position, key in enumerate(keys):
        later = [other for other in keys[position + 1 :] if other.name in SHARED_AXES]
        if not later or not (totals := body.columns[key.index].where(_is_sum) & data).any():
            continue
        last = int(np.flatnonzero(totals)[-1])
        for other in later:
            cells = body.columns[other.index]
            found |= totals & ~cells.where(bool)
            found[last] |= totals.sum() == 1 and not fits(other.name, cells[last])
    return found


def _is_sum(label: str) -> bool:
    return is_total(label) or (meaning("label", label) == "all_ages" and len(label) > 2)


def _says_nothing(body: Body, keys: list[Column], values: list[int], data: Mask) -> Mask:
    """Rows of dashes or dots, such as rule a table off."""
    found = data.copy()
    for j in [*(key.index for key in keys if key.role != "note"), *values]:
        if found.any():
            found &= body.columns[j].where(_FILLER.fullmatch)
    return found


def _footer(body: Body, keys: list[Column], values: list[int], data: Mask) -> int:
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
        remark = remark or any(len(text.split()) > 4 for text in texts)
        half_right = figure or (fitting and all(text for _, text in labels))
        doubtful = doubtful or (half_right and not remark)
        if not doubtful:
            end = row
    else:
        return len(data)
    return end


def _check_lone_rows(grid: Grid, body: Body, lone: Mask, data: Mask, request: Request) -> None:
    wrong: list[int] = []
    for row in np.flatnonzero(lone).tolist():
        cells = re.split(r"[;,\t|]", _first_text(body, row))
        follows = data[max(0, row - 1)] or (wrong and wrong[-1] == body.lines[row - 1])
        if len(cells) >= len(body.columns) > 1 and is_number(cells[-1]) and follows:
            wrong.append(int(body.lines[row]))
    if wrong and grid.separator:
        message = "this row has another separator than the rest, or is quoted as a whole"
        line = cells_line(request, Window.of(request.cells).without(rows=wrong).ranges())
        raise error("E511", message, grid.span(wrong[0]), f"to leave out such rows, {line}")
