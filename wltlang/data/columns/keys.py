"""The columns of labels, each made whole: filled down, and joined with its codes or its ends."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from wltlang.data.cells.grid import Grid
from wltlang.data.cells.window import Window
from wltlang.data.columns.codes import contradict, meant_labels
from wltlang.data.columns.roles import SHARED_AXES, Column
from wltlang.data.frame import Coded, Frame, Key
from wltlang.data.labels.meanings import meanings_for
from wltlang.data.labels.periods import period_of
from wltlang.data.labels.sexes import sex_of, sex_word
from wltlang.data.labels.words import clean, name_of, plain
from wltlang.data.request import Request
from wltlang.data.suggestions import cells_line, labels_line
from wltlang.data.table.body import Body
from wltlang.data.table.filters import Filter
from wltlang.data.table.profile import Profile
from wltlang.diagnostics import Span, error


def keys_of(
    frame: Frame,
    grid: Grid,
    columns: list[Column],
    body: Body,
    profile: Profile,
    filters: Mapping[int, Filter],
    request: Request,
) -> list[Key]:
    columns = _with_alternatives_joined(columns, body)
    last = max((column.index for column in columns if column.role != "note"), default=0)
    keys: dict[int, Key] = {}
    for column in columns:
        # In a list of people, a few blanks are omissions, and not the labels of the row above.
        is_full = request.has_members and body.columns[column.index].where(bool).mean() > 0.5
        is_own = column.index == last or bool(is_full)
        key = _key(column, body, profile, filters.get(column.index), is_own)
        if column.partner in body.columns and column.partner is not None:
            key = with_partner(key, body.columns[column.partner], frame.place, request)
            key = replace(key, partner=next(c.name for c in columns if c.index == column.partner))
        twin = next((k for k in keys.values() if k.heading and k.heading == key.heading), None)
        if twin is None or key.role == "note":
            keys[column.index] = key
        elif twin.cells.texts != key.cells.texts or (twin.cells.codes != key.cells.codes).any():
            if column.index - 1 in keys:  # one heading over two columns of labels
                keys[column.index] = key
                continue
            message = f"two columns are headed `{key.heading}`, and their labels differ"
            left = Window.of(request.cells).up_to(grid.column_number(column.index) - 1)
            fix = f"to read the table on the left, {cells_line(request, left.ranges())}"
            raise error("E512", message, frame.header, fix)
    return _with_nested_sexes(_with_age_ends(list(keys.values())))


def _with_nested_sexes(keys: list[Key]) -> list[Key]:
    """`Swiss`, `Male`, `Female`, `Foreign`, `Male`…: one column holds groups and their sexes."""
    for position, key in enumerate(keys):
        taken = {other.name for other in keys if other is not key}
        if "sex" in taken or key.role == "note" or not (groups := _heads_of_sexes(key.cells)):
            continue
        name = "group" if key.name == "sex" else key.name
        if name == "group" and "year" not in taken and all(map(period_of, groups.texts)):
            name = "year"
        sexes = key.cells.mapped(lambda text: text if sex_word(text) else "Total")
        split = [replace(key, name=name, cells=groups), Key("sex", "", sexes, "dimension")]
        return [*keys[:position], *split, *keys[position + 1 :]]
    return keys


def _heads_of_sexes(cells: Coded) -> Coded | None:
    """For each row its group, if several groups each stand over one row of each sex."""
    if not {"male", "female"} <= set(map(sex_word, cells.texts[:20])):
        return None
    is_male = cells.where(lambda text: sex_word(text) == "male")
    is_female = cells.where(lambda text: sex_word(text) == "female")
    is_part = is_male | is_female
    heads = np.maximum.accumulate(np.where(is_part, 0, np.arange(len(is_part))))
    men, women = heads[is_male], heads[is_female]
    if is_part[0] or not np.array_equal(men, women) or len(np.unique(men)) < len(men):
        return None
    groups = cells.take(heads)
    names = [text for text in groups.take(is_part).texts if not sex_of(text)]
    return groups if len(names) > 1 else None


def _with_alternatives_joined(columns: list[Column], body: Body) -> list[Column]:
    """`Country` beside `Region`, where each row has just one of them, are one column."""
    for first, second in pairwise(columns):
        a, b = body.columns[first.index], body.columns[second.index]
        if first.role == second.role == "label" and "" in a.texts and "" in b.texts:
            in_first = a.where(bool)
            if (in_first != b.where(bool)).all():
                others = [
                    f"{text} ({second.heading})" if text in a.texts else text for text in b.texts
                ]
                codes, texts = np.where(in_first, a.codes, len(a.texts) + b.codes), a.texts + others
                body.columns[first.index] = Coded.of(map(texts.__getitem__, codes.tolist()))
                return [column for column in columns if column is not second]
    return columns


def _key(column: Column, body: Body, profile: Profile, seen: Filter | None, is_own: bool) -> Key:
    cells, role = body.columns[column.index], column.role
    others = [clean(text) for text in seen or ()]
    if profile.label:
        cells, others = cells.mapped(profile.label), list(map(profile.label, others))
    indented = sum(bool(re.match(r"\.+[^.]", text)) for text in cells.texts)
    if column.name in SHARED_AXES and 2 * indented > len(cells.texts):
        cells = cells.mapped(lambda text: text.lstrip(". "))  # dots that indent a label
    if "" in cells.texts and role != "note" and column.name not in ("age_to", "age_end"):
        # Only a label that holds for several rows can have been written once for them all.
        if complete := None if is_own or seen else _filled_down(cells):
            cells = complete
        elif role == "label" and 2 * cells.where(bool).sum() <= len(cells.codes):
            role = "note"
    assert role in ("dimension", "label", "note")
    return Key(column.name, column.heading, cells, role, column.scale, tuple(others))


def _filled_down(cells: Coded) -> Coded | None:
    """Labels that are written once over the rows they hold for, as merged cells are saved.

    None if a label stands on two rows in a row: then an empty cell is an omission.
    """
    written = cells.where(plain)
    repeats = written[1:] & (cells.codes[1:] == cells.codes[:-1])
    if not written[0] or repeats.any():
        return None
    return cells.take(np.maximum.accumulate(np.where(written, np.arange(len(written)), 0)))


def with_partner(
    key: Key, partner: Coded, place: Callable[[int], Span | None], request: Request
) -> Key:
    """A key with the names of its codes. A sex, age or year is read from whichever says it."""
    size = len(partner.texts)
    pairs, rows = np.unique(
        key.cells.codes.astype(np.int64) * size + partner.codes, return_index=True
    )
    texts = [(key.cells.texts[pair // size], partner.texts[pair % size]) for pair in pairs.tolist()]
    names = {label: other for label, other in texts if other}
    if key.name not in SHARED_AXES:
        return replace(key, names=names)
    settled = meanings_for((key.name, name_of(key.heading)), request).values()
    for (label, other), row in zip(texts, rows.tolist(), strict=True):
        if label not in settled and contradict(key.name, label, other):
            message = f"the {key.name} of this row is given both as `{label}` and as `{other}`"
            line = labels_line(request, [(key.name, label, other)])
            raise error("E527", message, place(row), f"say which is right: for `{other}`, {line}")
    meant = meant_labels(key.name, names)
    return replace(key, cells=key.cells.mapped(lambda label: meant.get(label, label)))


def _with_age_ends(keys: list[Key]) -> list[Key]:
    """`age_from` and `age_to` are one column of groups. An empty end leaves a group open."""
    start = next((key for key in keys if key.name == "age"), None)
    end = next((key for key in keys if key.name in ("age_to", "age_end")), None)
    if not start or not end:
        return keys
    groups = Coded.of(f"{start.cells[i]}-{end.cells[i]}" for i in range(len(end.cells.codes)))
    joined = replace(start, heading="age", cells=groups, seen=())
    return [joined if key is start else key for key in keys if key is not end]
