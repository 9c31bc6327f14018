"""A code and its name are one column: `SEX` and `Sex`, `age_id` and `age_name`."""

import re
from collections.abc import Mapping
from itertools import pairwise

from wltlang.data.columns.roles import CODES, PLACES, SHARED_AXES, Column, mostly
from wltlang.data.labels.ages import age_of
from wltlang.data.labels.periods import period_of
from wltlang.data.labels.sexes import sex_of
from wltlang.data.labels.words import axes_mentioned, axis_named, heading_words, name_of
from wltlang.data.table.layout import fits
from wltlang.data.units.numbers import is_missing, is_number


def _stem(column: Column) -> tuple[str, ...]:
    words = heading_words(column.heading)
    # `place` stands for many words, which the heading's own tell apart.
    own = re.findall(r"[a-z]+", name_of(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.heading)))
    kept = [word for word in words if word not in ("code", "name")]
    return (*kept, *(own[:1] if "place" in words[:1] else ()))


def _is_numbered(column: Column) -> bool:
    return all(text.isdecimal() or is_missing(text) for text in column.cells)


def _is_code(column: Column) -> bool:
    words = [word for word in heading_words(column.heading) if not word.isdecimal()]
    if column.role == "value" and any(re.search(r"\d[.,]\d", text) for text in column.cells):
        return False
    return "code" in (*words[:1], *words[-1:])


def _go_together(a: Column, b: Column) -> bool:
    return len(set(zip(a.cells, b.cells, strict=True))) == len(set(a.cells)) == len(set(b.cells))


def _side_by_side(a: Column, b: Column, columns: list[Column]) -> bool:
    """Whether figures stand between two columns, which then belong to different tables."""
    first, last = sorted((a.index, b.index))
    between = columns[first + 1 : last]
    return a.heading == b.heading and any(column.role == "value" for column in between)


def pair_codes(columns: list[Column]) -> None:
    """Of each code and its name, make one a note and the other's partner."""
    free = [column for column in columns if not column.is_fixed and column.role != "skip"]
    codes = [column for column in free if _is_code(column)]
    names = {_stem(c): c for c in reversed(columns) if c.is_key and c not in codes and c.heading}
    pairs = [(code, names[_stem(code)]) for code in codes if _stem(code) in names]
    # Where even the ages are numbered, the ids are a database's own and mean nothing to a reader.
    are_internal = any(
        _is_numbered(code) and name.name == "age" and code.cells != name.cells
        for code, name in pairs
    )
    for code in codes:
        code.role = "label" if code.role == "value" else code.role
    for code, name in pairs:
        if are_internal or not _stands_for(code, name):
            _make_note(code, name)
        elif _go_together(code, name):
            _make_note(name, code)
        if are_internal and name.name not in SHARED_AXES and not name.is_fixed:
            name.name = re.sub(r"_(name|label)$", "", name.name)
    _pair_neighbours(columns)
    for axis in SHARED_AXES:
        _choose([c for c in columns if c.name == axis and c.is_key], columns)
    _free_last_columns(columns)
    if are_internal:
        last = max(column.index for column in columns if column.is_key)
        for column in free:
            aside = column.index < last or axes_mentioned(column.heading)
            if column.role == "value" and aside and column is not free[-1]:
                column.role = "skip" if _describes_a_label(column, columns) else "value"


def _free_last_columns(columns: list[Column]) -> None:
    """Numbers at the end of a row are figures, whatever their heading, if no row needs them."""
    last: list[Column] = []
    for column in reversed(columns):
        is_numbers = column.texts and all(is_number(t) or is_missing(t) for t in column.texts)
        is_padded = any(re.fullmatch(r"0\d+", text) for text in column.texts)
        is_free = column.role == "label" and not column.is_fixed and column.heading
        if not (is_free and is_numbers) or is_padded or CODES.fullmatch(column.name):
            break
        if heading_words(column.heading)[-1:] != ("code",) and len(set(column.cells)) > 1:
            last.append(column)
    keys = [c.cells for c in columns if c.role in ("dimension", "label") and c not in last]
    if last and keys and len(set(zip(*keys, strict=True))) == len(keys[0]):
        for column in last:
            column.role = "value"


def _stands_for(code: Column, name: Column) -> bool:
    """Whether the code is the axis. The first column is, unless the other has the plain name."""
    is_plain = PLACES.fullmatch(name.name) or code.name == f"{name_of(name.heading)}_code"
    if is_plain or name.name in SHARED_AXES or code.index > name.index:
        return False
    return not _is_numbered(code) or bool(CODES.fullmatch(code.name))


def _describes_a_label(column: Column, columns: list[Column]) -> bool:
    """`AgeMid` follows from the age. A population follows from no one column of labels."""
    return any(
        len(set(zip(key.cells, column.cells, strict=True))) == len(set(key.cells))
        for key in columns
        if key.is_key
    )


def _make_note(note: Column, key: Column) -> None:
    if note.name == key.name or note.name in SHARED_AXES:
        own = name_of(note.heading)
        note.name = (
            own if own != key.name else f"{own}_{'name' if key.index < note.index else 'code'}"
        )
    note.role = "note"
    if key.partner is None:
        key.partner = note.index


def _pair_neighbours(columns: list[Column]) -> None:
    """Codes that no heading calls so stand just before their names, and before any figures."""
    for code, name in pairwise(columns):
        if code.is_fixed or not code.heading or code.role in ("note", "skip"):
            continue
        if code.role != "value":
            is_twin = code.name == name.name and code.heading != name.heading and name.is_key
            if is_twin and code.name not in SHARED_AXES and _go_together(code, name):
                _make_note(name, code)
            continue
        if not _is_numbered(code) or not any(c.role == "value" for c in columns[name.index :]):
            return
        is_padded = any(re.fullmatch(r"0\d+", text) for text in code.cells)
        repeats = 2 * len(set(code.cells)) <= len(code.cells)
        is_named = name.is_key and not _is_numbered(name) and _go_together(code, name)
        if is_named and (is_padded or repeats):
            _make_note(code, name)
        elif is_padded:
            code.role = "label"
        else:
            return


def _choose(rivals: list[Column], columns: list[Column]) -> None:
    """Of the columns that are headed as one axis, the first that spells its labels out is it."""
    if len(rivals) < 2 or _side_by_side(rivals[0], rivals[1], columns):
        return
    axis, first = rivals[0].name, rivals[0]

    def merit(column: Column) -> tuple[bool, ...]:
        says_more = not _is_numbered(column) and _go_together(column, first)
        is_read = mostly(axis, column.texts)
        is_spelt = not is_read and any(" " in text for text in column.texts)
        return column.is_fixed, is_read, says_more and axis != "year", is_spelt

    best = max(rivals, key=merit)
    for other in rivals:
        if other is not best and _go_together(other, best) and other.heading != best.heading:
            _make_note(other, best)
        elif other is not best and not mostly(axis, other.texts) and axis_named(other.heading):
            other.name, other.role = f"{axis}_code", "note"


def meant_labels(axis: str, partners: Mapping[str, str]) -> dict[str, str]:
    """For each label that is not understood, its code or its name if that is, and is no id."""
    return {
        label: other
        for label, other in partners.items()
        if not fits(axis, label) and fits(axis, other) and not re.fullmatch(r"-?\d{1,3}", other)
    }


def contradict(axis: str, a: str, b: str) -> bool:
    """Whether a code and its name both say which sex, age or year they are, and differ."""
    if axis == "sex":
        is_initial = a[:1].lower() == b[:1].lower()  # `M` for `Mujeres`
        return len({sex_of(a), sex_of(b)} - {None}) == 2 and not is_initial
    if axis == "age":
        first, second = age_of(a), age_of(b)
        if not first or not second or any(re.fullmatch(r"[-\dXx]?\d*[-+]?", t) for t in (a, b)):
            return False
        # One may write the end of `55 to under 60`, and the other the start of `under 5`.
        return max(first.first, 0) != max(second.first, 0) or abs(first.last - second.last) > 1
    one, other = period_of(a), period_of(b)
    is_id = (a.isdecimal() and len(a) != 4) or (b.isdecimal() and len(b) != 4)
    return bool(one and other and not is_id and not one.years.overlap(other.years))
