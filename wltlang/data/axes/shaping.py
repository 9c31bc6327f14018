"""Chooses the axes of long rows, and finds each row's cell on them."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wltlang import limits
from wltlang.arrays import Axis, Bands, Labelled, Labels, describe_cell, shape_of
from wltlang.bands import BANDED_AXES, SEXES
from wltlang.data.axes.narrowing import key_named, part_number
from wltlang.data.axes.stacking import Rows
from wltlang.data.columns.roles import PLACES, SHARED_AXES
from wltlang.data.frame import Coded, Codes, Key
from wltlang.data.labels.ages import are_ages
from wltlang.data.labels.checking import Bandings, Remarks, blank
from wltlang.data.request import Request
from wltlang.diagnostics import WltError, error, listing, warning

# Whole years that are known to be something else than ages.
_COUNTERS = ("month", "quarter", "week", "duration", "service", "tenure", "percentile")


@dataclass(frozen=True)
class Shape:
    axes: tuple[Axis, ...]
    row_at: NDArray[np.int32]  # the row that gives each cell, or -1
    as_of: int | None
    constants: dict[str, str]


def own_keys(rows: Rows, request: Request) -> list[str]:
    """The user's own columns that may be axes. With `axes`, those that it names."""
    if request.axes:
        named = [key.name for name in request.axes if (key := key_named(rows, name))]
        named += [name for piece in rows.pieces for name in piece.labels]
        named += [name for name in ("month", "quarter") if name in rows.keys]
    else:
        named = [name for name, key in rows.keys.items() if key.role != "note"]
    return [name for name in dict.fromkeys(named) if name not in SHARED_AXES]


def shape(rows: Rows, bandings: Bandings, request: Request, remarks: Remarks) -> Shape:
    names = [*own_keys(rows, request), *(name for name in SHARED_AXES if name in rows.keys)]
    found = {name: _axis(rows.keys[name], bandings) for name in names}
    constants, as_of = {}, None
    for name, (axis, _) in list(found.items()):
        if len(axis) == 1 and name not in ("sex", "age", "born", *request.axes):
            constants[name] = str(axis.labels[0])
            del found[name]
            if isinstance(axis, Bands):
                as_of = axis.labels[0].last if axis.labels[0].is_finite else axis.labels[0].first
    if not request.axes:
        _drop_descriptions(rows, found, remarks)
    for name, (axis, _) in found.items():
        if "" in axis.labels:
            raise blank(rows, name)
    axes = tuple(axis for axis, _ in found.values())
    _check_size(rows, axes)
    cells = _positions(list(found.values()), len(rows))
    row_at = np.full(math.prod(shape_of(axes)), -1, dtype=np.int32)
    row_at[cells[::-1]] = np.arange(len(rows), dtype=np.int32)[::-1]
    if np.count_nonzero(row_at >= 0) < len(rows):
        _check_repeats(rows, row_at[cells], found)
    constants = {name: label for name, label in constants.items() if label}
    return Shape(axes, row_at.reshape(shape_of(axes)), as_of, constants)


def without_age(
    rows: Rows, name: str, found: Shape, bandings: Bandings, column: Labelled
) -> Labelled | None:
    """The figures of some rows that have no age, on a column's other axes. None if all are 0."""
    axes = tuple(axis for axis in found.axes if axis.name != "age")
    placed = np.nan_to_num(rows.values[name]) != 0
    index = []
    for axis in axes:
        own, codes = _axis(rows.keys[axis.name], bandings)
        places = {str(label).casefold(): i for i, label in enumerate(axis.labels)}
        index.append(np.array([places.get(str(one).casefold(), -1) for one in own.labels])[codes])
        placed &= index[-1] >= 0
    if year := found.constants.get("year"):
        placed &= rows.keys["year"].cells.where(lambda text: str(bandings["year"][text]) == year)
    if not placed.any():
        return None
    values = np.zeros((1, *shape_of(axes)))
    cells = tuple(codes[placed] for codes in (np.zeros(len(rows), dtype=np.intp), *index))
    np.add.at(values, cells, rows.values[name][placed])
    return Labelled(axes, values[0], column.unit, as_of=column.as_of)


def check_for_ages(rows: Rows, found: Shape, remarks: Remarks) -> None:
    """Warn of a column that has the look of ages, in a file that has none."""
    if "age" in rows.keys:
        return
    for axis in found.axes:
        key = rows.keys[axis.name]
        if key.heading and axis.name not in _COUNTERS and are_ages(map(str, axis.labels)):
            message = f"`{key.heading}` in {rows.files} looks like ages, but is read as names"
            fix = f'if they are ages, add `age = "{key.heading}"`'
            remarks.warnings.append(warning("W508", message, rows.pieces[0].frame.header, fix))


def _axis(key: Key, bandings: Bandings) -> tuple[Axis, Codes]:
    cells, name = key.cells, key.name
    axis: Axis
    if name in BANDED_AXES:
        bands = [bandings[name][label] for label in cells.texts]
        axis = Bands(name, tuple(sorted(set(bands))))
        return axis, cells.recoded(axis.find([band.first for band in bands]).astype(np.int32))
    cells = cells.mapped(part_number) if name in ("month", "quarter") else _one_spelling(cells)
    labels = cells.texts
    if name == "sex":
        labels = sorted(labels, key=SEXES.index)
    elif all(label.isdecimal() and len(label) < 20 for label in labels):
        labels = sorted(labels, key=int)
    axis = Labels(name, tuple(labels))
    return axis, cells.recoded(np.array(list(map(axis.index, cells.texts)), dtype=np.int32))


def _one_spelling(cells: Coded) -> Coded:
    """`ONTARIO` is `Ontario`. Codes of a letter or two may differ in nothing but case."""
    first: dict[str, str] = {}
    return cells.mapped(lambda t: first.setdefault(t.casefold() if len(t) > 2 else t, t))


def _positions(columns: list[tuple[Axis, Codes]], rows: int) -> Codes:
    """Each row's place among the cells of some axes, which must be within the limit."""
    cells = np.zeros(rows, dtype=np.int32)
    for axis, codes in columns:
        cells *= len(axis)
        cells += codes
    return cells


def _combinations(columns: list[tuple[Axis, Codes]], rows: int) -> int:
    # Ticking cells off is quicker than sorting the rows, unless most cells have no row.
    if (size := math.prod(len(axis) for axis, _ in columns)) <= min(8 * rows, limits.CELLS):
        ticked = np.zeros(size, dtype=bool)
        ticked[_positions(columns, rows)] = True
        return int(np.count_nonzero(ticked))
    cells, size = np.zeros(rows, dtype=np.int64), 1
    for axis, codes in columns:
        if size * len(axis) > 2**62:
            cells, size = np.unique(cells, return_inverse=True)[1], rows
        cells, size = cells * len(axis) + codes, size * len(axis)
    return 1 + int(np.count_nonzero(np.diff(np.sort(cells))))


def _drop_descriptions(rows: Rows, found: dict[str, tuple[Axis, Codes]], remarks: Remarks) -> None:
    """A column that follows from the others describes the rows, as a code beside a name does."""
    own = [name for name in found if name not in (*SHARED_AXES, "month", "quarter")]

    distinct = _combinations(list(found.values()), len(rows)) if own else 0

    used = {name: _combinations([found[name]], len(rows)) for name in own}

    def is_firm(name: str) -> bool:
        key = rows.keys[name]
        return bool(PLACES.fullmatch(name)) or (key.role == "dimension" and not key.scale)

    for name in sorted(
        own, key=lambda name: (is_firm(name), -len(found[name][0]), -own.index(name))
    ):
        if used[name] < len(found[name][0]):
            continue  # some of its labels have lost all their rows, and must show as gaps
        others = [other for other in found if other != name]
        rest = [found[other] for other in others]
        parents = [
            other
            for other in others
            if other in own
            and (is_firm(other) or not is_firm(name))
            and _combinations([found[other], found[name]], len(rows)) == used[other]
            and (len(found[other][0]) < len(rows) or len(found) == 2)
        ]
        if parents:
            remarks.notes.append(f"`{name}` is no axis, since it follows from `{parents[0]}`")
        elif is_firm(name) or not others or _combinations(rest, len(rows)) < distinct:
            continue
        elif not rows.keys[name].scale:
            message = f"`{name}` in {rows.files} is no axis: it follows from {listing(others)}"
            fix = f"say which columns are axes, with or without it: `axes = {', '.join(others)}`"
            remarks.warnings.append(warning("W502", message, fix=fix))
        del found[name]


def _check_size(rows: Rows, axes: tuple[Axis, ...]) -> None:
    cells = math.prod(len(axis) for axis in axes) * len(rows.values)
    if cells > limits.CELLS:
        sizes = " × ".join(f"{len(axis):,} {axis.name}" for axis in axes)
        message = f"{rows.files} spans {cells:,} cells ({sizes}), and the limit is {limits.CELLS:,}"
        raise error("E502", message, fix="narrow it with `rows = [...]`, or name fewer `axes`")


def _check_repeats(rows: Rows, firsts: Codes, found: dict[str, tuple[Axis, Codes]]) -> None:
    repeats = np.flatnonzero(firsts != np.arange(len(rows)))
    if len(repeats) and (age := rows.keys.get("age")):
        # The ILO lists a group once under each of its classifications, with the same figure.
        filed_twice = age.cells.where(lambda text: text.startswith("AGE_"))[repeats]
        filed_twice &= age.cells.codes[repeats] != age.cells.codes[firsts[repeats]]
        for values in rows.values.values():
            filed_twice &= np.isclose(values[repeats], values[firsts[repeats]], equal_nan=True)
        repeats = repeats[~filed_twice]
    if len(repeats):
        row = int(repeats[0])
        cell = {name: str(axis.labels[codes[row]]) for name, (axis, codes) in found.items()}
        raise _repeated(rows, int(firsts[row]), row, cell, len(repeats))


def _repeated(rows: Rows, first: int, row: int, cell: dict[str, str], count: int) -> WltError:
    what = describe_cell(cell).replace('"', "") if cell else "the same cell"
    differing = [
        name
        for name, key in rows.keys.items()
        if name not in cell and key.cells[first] != key.cells[row]
    ]
    whole = [
        name
        for name, values in rows.values.items()
        if values[first] != values[row] and len(rows.values) > 1 and (values % 1 == 0).all()
        if 2 * count >= len(rows) and len(np.unique(values)) * 2 <= len(rows)
    ]
    fix = "delete one of the two rows"
    if rows.source(first)[0].frame is not rows.source(row)[0].frame:
        fix = "stack files that do not overlap, or tell them apart: `file = cases { … }`"
    elif names := differing or whole:
        axes = ", ".join([*cell, names[0]])
        fix = f"they differ in `{names[0]}`: choose one with `rows`, or write `axes = {axes}`"
    elif not set(rows.keys) & set(SHARED_AXES):
        fix = 'no column names an age, a year or a sex: say which does, as in `age = "Heading"`'
    related = [(rows.place(first), "first given here")]
    message = f"two rows give {what}"
    return error("E530", message, rows.place(row), fix, label="and again here", related=related)
