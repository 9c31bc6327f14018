"""Faults that show only once rows are on axes: two rows for a cell, a slip in a label."""

import re
from collections.abc import Iterator, Mapping

import numpy as np

from wltlang.arrays import Axis, Labels, describe_cell
from wltlang.bands import Band
from wltlang.data.axes.stacking import Rows
from wltlang.data.cells.window import Window
from wltlang.data.columns.roles import SHARED_AXES
from wltlang.data.frame import Coded, Codes, group_numbers
from wltlang.data.labels.ages import age_of, are_ages
from wltlang.data.labels.checking import Remarks
from wltlang.data.labels.periods import period_of
from wltlang.data.labels.words import plain
from wltlang.data.request import Request
from wltlang.data.suggestions import cells_line, labels_line, quoted, rows_line
from wltlang.diagnostics import error, warning
from wltlang.units import Unit, of_column

Found = Mapping[str, tuple[Axis, Codes]]  # each axis, and each row's place on it
_MOST_REPEATS = 1000  # that a message offers to leave out one by one
# Whole years that are known to be something else than ages.
_COUNTERS = ("month", "quarter", "week", "duration", "service", "tenure", "percentile")


def check_repeats(rows: Rows, firsts: Codes, found: Found, request: Request) -> None:
    """`firsts` is, for each row, the first that gives its cell."""
    repeats = np.flatnonzero((firsts != np.arange(len(rows))) & rows.valued())
    if len(repeats) and (age := rows.keys.get("age")):
        # The ILO lists a group once under each of its classifications, with the same figure.
        filed_twice = age.cells.where(re.compile(r"AGE_|Age \(").match)[repeats]
        filed_twice &= age.cells.codes[repeats] != age.cells.codes[firsts[repeats]]
        for values in rows.values.values():
            filed_twice &= np.isclose(values[repeats], values[firsts[repeats]], equal_nan=True)
        repeats = repeats[~filed_twice]
    if not len(repeats):
        return
    row, first = int(repeats[0]), int(firsts[repeats[0]])
    cell = {name: str(axis.labels[codes[row]]) for name, (axis, codes) in found.items()}
    what = describe_cell(cell).replace('"', "") if cell else "the same cell"
    fix = _one_row_each(rows, firsts, repeats, list(found), request)
    related = [(rows.place(first), "first given here")]
    message = f"two rows give {what}"
    raise error("E530", message, rows.place(row), fix, label="and again here", related=related)


def _one_row_each(
    rows: Rows, firsts: Codes, repeats: np.ndarray, axes: list[str], request: Request
) -> str:
    row, first = int(repeats[0]), int(firsts[repeats[0]])
    piece, other = rows.source(row)[0], rows.source(first)[0]
    if piece.frame.file != other.frame.file and len(request.sheets) > 1:
        return (
            "sheets that are for different groups need a `data` block each: join them with `cases`"
        )
    if piece.frame.file != other.frame.file:
        return "stack files that do not overlap, or tell them apart: `file = cases { … }`"
    groups = Coded([""] * len(rows), firsts)
    apart: list[tuple[str, Coded]] = []
    for name, cells in _other_columns(rows, axes, len(repeats)):
        finer = group_numbers([groups, cells], len(rows))
        numbers = np.unique(finer, return_inverse=True)[1].astype(np.int32)
        if numbers.max() + 1 > len(np.unique(groups.codes)):
            groups, apart = Coded(groups.texts, numbers), [*apart, (name, cells)]
        if numbers.max() + 1 == len(rows):
            return _as_axes(rows, axes, apart, request)
    if (
        (dates := rows.keys.get("year"))
        and dates.heading
        and dates.cells[row] != dates.cells[first]
    ):
        period = period_of(dates.cells[row])
        if period and period.part == "date":
            line = f"add `day = {quoted(dates.heading)}`"
            return f"a month has several dates: to make them an axis of their own, {line}"
    for name in ("age", "year"):
        if (key := rows.keys.get(name)) and key.cells[row] != key.cells[first]:
            spelt = {
                key.cells[int(i)] for i in repeats if key.cells[int(i)] != key.cells[int(firsts[i])]
            }
            line = labels_line(request, [(name, text, "skip") for text in sorted(spelt)])
            return (
                f"`{key.cells[first]}` and `{key.cells[row]}` are one {name}: for the first, {line}"
            )
    span = rows.place(row)
    if not span or piece.frame.format in ("jsonstat", "pcaxis", "xtbml"):
        return "download it again"
    if not piece.frame.keys and len(piece.frame) > 2:
        return "no column says what each row is for, such as its age: choose cells that have one"
    window = Window.of(request.cells)
    lines = {place.line for i in repeats[:_MOST_REPEATS].tolist() if (place := rows.place(i))}
    rest = window.without(rows=lines).ranges()
    is_scattered = 2 * len(lines) < max(lines) - min(lines)
    if (len(rest) <= 21 or is_scattered) and len(repeats) <= _MOST_REPEATS:
        return f"to keep the first, {cells_line(request, rest)}"
    line = cells_line(request, window.down_to(min(lines) - 1).ranges())
    return f"another table seems to start here: to read the first, {line}"


def _other_columns(rows: Rows, axes: list[str], repeats: int) -> Iterator[tuple[str, Coded]]:
    """Those that are no axes and might be: notes, and whole numbers."""
    row_numbers = []
    for name, key in rows.keys.items():
        if name in (*axes, *SHARED_AXES) or "" in key.cells.texts:
            continue
        if len(key.cells.texts) < len(rows):
            yield name, key.cells
        elif 2 * repeats >= len(rows):
            row_numbers.append((name, key.cells))
    # The column with the most distinct numbers holds the figures, or else the last does.
    for name in sorted(rows.values, key=lambda name: len(np.unique(rows.values[name])))[:-1]:
        values = rows.values[name]
        is_measure = of_column(name) is not Unit.UNKNOWN
        if not is_measure and (values % 1 == 0).all() and 4 * repeats >= len(rows):
            numbers, codes = np.unique(values, return_inverse=True)
            yield name, Coded([f"{number:.0f}" for number in numbers], codes.astype(np.int32))
    yield from row_numbers  # they tell any rows apart, so they are the last resort


def _as_axes(rows: Rows, axes: list[str], apart: list[tuple[str, Coded]], request: Request) -> str:
    name, cells = apart[0]
    if len(apart) == 1 and name in rows.values:
        heading = quoted(rows.pieces[0].series[name].heading)
        if "year" not in rows.keys and all(map(period_of, cells.texts)):
            return f"they differ in `{name}`: if it holds years, add `year = {heading}`"
        if "age" not in rows.keys and all(map(age_of, cells.texts)) and cells.texts[0] != "1":
            return f"they differ in `{name}`: if it holds ages, add `age = {heading}`"
    names = ", ".join(dict.fromkeys([*request.axes, *axes, *(name for name, _ in apart)]))
    return f"they differ in `{name}`: choose one with `rows`, or write `axes = {names}`"


def check_for_ages(rows: Rows, found: Found, request: Request, remarks: Remarks) -> None:
    """Warn of a column that has the look of ages, in a file that has none."""
    for name, (axis, _) in found.items() if "age" not in rows.keys else ():
        key = rows.keys[name]
        if not key.heading or name in _COUNTERS:
            continue
        labels, fix = list(map(str, axis.labels)), f"add `age = {quoted(key.heading)}`"
        if not are_ages(labels):  # they may stand among other rows
            bands = {text: band for text in labels if (band := age_of(text)) and band.width > 1}
            if len(bands) < 6 or not are_ages(bands):
                continue
            ages = Band(max(0, min(bands.values()).first), max(b.last for b in bands.values()))
            fix += f" and {rows_line(request, age=(ages,))}"
        message = f"`{key.heading}` in {rows.files} looks like ages, but is read as names"
        place = rows.pieces[0].frame.header
        remarks.warnings.append(warning("W508", message, place, f"if they are ages, {fix}"))


def check_for_periods(rows: Rows, found: Found, request: Request, remarks: Remarks) -> None:
    """Tell of a column that has the look of periods, in a file that has none."""
    for name, (axis, _) in found.items() if "year" not in rows.keys else ():
        heading, is_chosen = rows.keys[name].heading, name in (*request.axes, *request.renames)
        if (
            heading
            and name != "born"
            and not is_chosen
            and all(period_of(str(one)) for one in axis.labels)
        ):
            line = f"add `year = {quoted(heading)}`"
            remarks.notes.append(f"`{name}` is read as names: to read it as periods, {line}")


def check_for_slips(rows: Rows, found: Found, request: Request, remarks: Remarks) -> None:
    """Warn of a label that is nearly another, and has only rows that the other lacks."""
    for name, (axis, codes) in found.items():
        if not isinstance(axis, Labels) or name == "sex" or len(axis) > 5000:
            continue
        counts = np.bincount(codes, minlength=len(axis))
        if counts.min() == counts.max() and len(axis) * counts.max() > 10_000:
            continue
        others = [Coded([""] * len(a), c) for other, (a, c) in found.items() if other != name]
        for rare, usual in _near_pairs(list(axis.labels), counts, bool(others)):
            cells = group_numbers(others, len(rows))
            if others and np.isin(cells[codes == rare], cells[codes == usual]).any():
                continue
            slip, meant = axis.labels[rare], axis.labels[usual]
            message = f"{name} `{slip}` is nearly `{meant}`, and is read as another {name}"
            fix = f"if they are one, {labels_line(request, [(name, slip, meant)])}"
            place = rows.place(int(np.argmax(codes == rare)))
            remarks.warnings.append(warning("W511", message, place, fix))
            break


def _near_pairs(labels: list[str], counts: np.ndarray, repeat: bool) -> Iterator[tuple[int, int]]:
    """The rarer and the commoner of labels that differ in marks alone, or in one letter."""
    seen: dict[str, int] = {}
    bare = [re.sub(r"[\s.,;:_'’\"-]+(?!\d)", "", plain(label)) for label in labels]
    for i in np.argsort(-counts, kind="stable").tolist():
        text = bare[i]
        forms = [text]
        if repeat and 5 <= len(text) <= 40 and text.isalpha():
            forms += [text[:at] + text[at + 1 :] for at in range(len(text) - 1)] + [text[:-1]]
        for j in {seen[form] for form in forms if form in seen}:
            is_marks = bare[j] == text and len(text) > 2
            # `Region A` beside `Region B` is no slip, and nor is a label with many rows.
            is_letter = (
                2 * counts[i] <= counts[j] and len(plain(labels[i]).split()[-1]) > 3
                if labels[i].strip()
                else False
            )
            if counts[i] and repeat and (is_marks or (is_letter and bare[j] != text)):
                yield i, j
        for form in forms:
            seen.setdefault(form, i)
