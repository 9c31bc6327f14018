"""Chooses the axes of long rows, and finds each row's cell on them."""

import math

import numpy as np
from numpy.typing import NDArray

from wltlang import limits
from wltlang.arrays import Axis, Bands, Labelled, Labels, shape_of
from wltlang.bands import BANDED_AXES, OPEN, SEXES
from wltlang.data.axes.faults import (
    check_for_ages,
    check_for_periods,
    check_for_slips,
    check_repeats,
)
from wltlang.data.axes.narrowing import key_named, part_number
from wltlang.data.axes.stacking import Rows
from wltlang.data.axes.totals import UNDIVIDED
from wltlang.data.columns.roles import CODES, PLACES, SHARED_AXES
from wltlang.data.frame import Coded, Codes, Key, group_numbers
from wltlang.data.labels.checking import Bandings, Remarks, blank
from wltlang.data.labels.periods import PARTS, period_of
from wltlang.data.labels.words import heading_words, plain
from wltlang.data.request import Request
from wltlang.data.suggestions import rows_line
from wltlang.diagnostics import error, listing, warning
from wltlang.frozen import frozen
from wltlang.patterns import pattern_of

# Columns that say where a figure is from, and are axes only if the rows need them.
_PROVENANCE = pattern_of(r"source|record_type|obs_status")


@frozen
class Shape:
    axes: tuple[Axis, ...]
    row_at: NDArray[np.int32]  # the row that gives each cell, or -1
    as_of: int | None
    constants: dict[str, str]
    cells: Codes  # each row's place among all the cells


def own_keys(rows: Rows, request: Request) -> list[str]:
    """The user's own columns that may be axes. With `axes`, those that it names."""
    if request.axes or request.has_members:
        named = [key.name for name in request.axes if (key := key_named(rows, name))]
        named += ["from", "to"] * (request.has_members and _has_moves(rows))
        named += [name for piece in rows.pieces for name in piece.labels]
        named += [
            name
            for name in PARTS
            if name in rows.keys and (name != "week" or not rows.keys[name].heading)
        ]
    else:
        named = [name for name, key in rows.keys.items() if key.role != "note"]
    return [name for name in dict.fromkeys(named) if name not in SHARED_AXES]


def _has_moves(rows: Rows) -> bool:
    """Whether `from` and `to` hold the same states, and are not the dates of a spell."""
    if not {"from", "to"} <= rows.keys.keys():
        return False
    shared = {*rows.keys["from"].cells.texts} & {*rows.keys["to"].cells.texts}
    return any(label[:1].isalpha() and not period_of(label) for label in shared)


def shape(rows: Rows, bandings: Bandings, request: Request, remarks: Remarks) -> Shape:
    names = [*own_keys(rows, request), *(name for name in SHARED_AXES if name in rows.keys)]
    found = {name: axis_of(rows.keys[name], bandings) for name in names}
    constants, as_of = {}, None
    for name, (axis, _) in list(found.items()):
        if len(axis) == 1 and name not in ("sex", "age", "born", *request.axes):
            constants[name] = str(axis.labels[0])
            del found[name]
            if isinstance(axis, Bands):
                as_of = axis.labels[0].last if axis.labels[0].is_finite else axis.labels[0].first
    if not request.axes and not request.has_members:
        _join_codes(rows, found)
        _drop_descriptions(rows, found, remarks)
    for name, (axis, _) in found.items():
        if "" in axis.labels:
            raise blank(rows, name, request)
    axes = tuple(axis for axis, _ in found.values())
    _check_size(rows, axes, request)
    cells = _positions(list(found.values()), len(rows))
    row_at = np.full(math.prod(shape_of(axes)), -1, dtype=np.int32)
    row_at[cells[::-1]] = np.arange(len(rows), dtype=np.int32)[::-1]
    if np.count_nonzero(row_at >= 0) < len(rows) and not request.has_members:
        valued = np.flatnonzero(rows.valued())[::-1]  # a row with no figure gives way
        row_at[cells[valued]] = valued
        check_repeats(rows, row_at[cells], found, request)
    check_for_ages(rows, found, request, remarks)
    _check_cohorts(rows, found, remarks)
    check_for_periods(rows, found, request, remarks)
    check_for_slips(rows, found, request, remarks)
    constants = {name: label for name, label in constants.items() if label}
    return Shape(axes, row_at.reshape(shape_of(axes)), as_of, constants, cells)


def with_empty_triangles(column: Labelled, constants: dict[str, str]) -> Labelled:
    """By year, age and year of birth, most cells can hold nobody: a count there is 0, no gap."""
    year, age, born = (column.bands(name) for name in ("year", "age", "born"))
    values, names = column.values, column.names
    if not year and (period := period_of(constants.get("year", ""))):
        year, values, names = Bands("year", (period.years,)), values[None], ("year", *names)
    if not (year and age and born and column.unit.adds_up):
        return column
    table = np.moveaxis(values, [names.index(n) for n in ("year", "age", "born")], (-3, -2, -1))
    latest = np.subtract.outer(year.lasts, age.firsts)[..., None]
    earliest = np.subtract.outer(year.firsts, age.lasts)[..., None] - 1
    is_open = (age.lasts == OPEN)[:, None]  # and all its cohorts are given as one
    possible = (born.firsts <= latest) & (born.lasts >= earliest) & ~is_open
    is_given = ~np.isnan(table).all(axis=-1, keepdims=True)
    table[np.isnan(table) & ~possible & is_given] = 0
    return column


def axis_of(key: Key, bandings: Bandings) -> tuple[Axis, Codes]:
    cells, name = key.cells, key.name
    axis: Axis
    if name in BANDED_AXES:
        bands = [bandings[name][label] for label in cells.texts]
        axis = Bands(name, tuple(sorted(set(bands))))
        return axis, cells.recoded(axis.find([band.first for band in bands]).astype(np.int32))
    if name not in ("month", "quarter"):
        cells = _one_spelling(cells)
    elif "year" not in bandings and any(map(period_of, cells.texts)):
        cells = cells.mapped(plain)  # nothing else holds the year of `2020Q1`
    else:
        cells = cells.mapped(part_number)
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


def _join_codes(rows: Rows, found: dict[str, tuple[Axis, Codes]]) -> None:
    """Where a few places share a name, their codes tell them apart and are no axis."""
    columns = dict(found)
    for key in [rows.keys[name] for name in found]:
        partner = rows.keys.get(key.partner)
        is_finer = partner and len(partner.cells.texts) > len(key.cells.texts)
        # A place whose code has changed over the years is still one place.
        if partner and is_finer and _combinations(list(found.values()), len(rows)) < len(rows):
            columns[partner.name] = axis_of(partner, {})
    for code in [name for name in columns if "code" in heading_words(rows.keys[name].heading)]:
        for name in [name for name in found if name != code and name not in SHARED_AXES]:
            (names, by_name), (codes, by_code) = found[name], columns[code]
            if not len(names) < len(codes) <= 1.1 * len(names) + 1 or len(names) < 5:
                continue
            if _combinations([found[name], columns[code]], len(rows)) <= len(codes):
                owners = np.zeros(len(codes), dtype=np.int32)
                owners[by_code] = by_name
                shared = np.bincount(owners) > 1
                labels = tuple(
                    f"{names.labels[i]} ({label})" if shared[i] else str(names.labels[i])
                    for i, label in zip(owners.tolist(), codes.labels, strict=True)
                )
                found[name] = Labels(name, labels), by_code
                found.pop(code, None)
                break


def _drop_descriptions(rows: Rows, found: dict[str, tuple[Axis, Codes]], remarks: Remarks) -> None:
    """A column that follows from the others describes the rows, as a code beside a name does."""
    own = [name for name in found if name not in (*SHARED_AXES, "month", "quarter")]

    if {"from", "to"} <= set(own) and set(found["from"][0].labels) & set(found["to"][0].labels):
        own = [name for name in own if name not in ("from", "to")]  # moves between states
    distinct = _combinations(list(found.values()), len(rows)) if own else 0

    used = {name: _combinations([found[name]], len(rows)) for name in own}

    def is_firm(name: str) -> bool:
        key = rows.keys[name]
        return bool(PLACES.fullmatch(name)) or (key.role == "dimension" and not key.scale)

    def is_numbered(name: str) -> bool:
        labels = found[name][0].labels
        return all(str(label).isdecimal() for label in labels) and not CODES.fullmatch(name)

    def claim(name: str) -> tuple[int, ...]:
        """To be an axis. The weakest is tried first, while the others can still stand for it."""
        labels = found[name][0].labels
        is_worded = not is_numbered(name)
        return "" not in labels, is_firm(name), is_worded, -len(labels), -own.index(name)

    for name in sorted(own, key=claim):
        is_aside = not is_firm(name) and (
            _PROVENANCE.match(name) or (is_numbered(name) and used[name] > 1)
        )
        if used[name] < len(found[name][0]) and not is_aside:
            continue  # some of its labels have lost all their rows, and must show as gaps
        others = [other for other in found if other != name]
        rest = [found[other] for other in others]
        parents = [
            other
            for other in others
            if other in own
            and UNDIVIDED not in found[other][0].labels
            and (is_firm(other) or not is_firm(name))
            and _combinations([found[other], found[name]], len(rows)) == used[other]
            and (len(found[other][0]) < len(rows) or len(found) == 2)
        ]
        if parents:
            remarks.notes.append(f"`{name}` is no axis, since it follows from `{parents[0]}`")
        elif is_firm(name) or not others or _combinations(rest, len(rows)) < distinct:
            continue
        elif "" in found[name][0].labels:
            remarks.notes.append(f"`{name}` is no axis, since the rows are told apart without it")
        elif not rows.keys[name].scale and not _PROVENANCE.match(name):
            message = f"`{name}` in {rows.files} is no axis: it follows from {listing(others)}"
            fix = f"say which columns are axes, with or without it: `axes = {', '.join(others)}`"
            remarks.warnings.append(warning("W502", message, fix=fix))
        del found[name]


def _check_cohorts(rows: Rows, found: dict[str, tuple[Axis, Codes]], remarks: Remarks) -> None:
    pair = [found[name] for name in ("age", "born") if name in found]
    sizes = {len(axis) for axis, _ in pair}
    if len(pair) == 2 and sizes != {1} and sizes == {_combinations(pair, len(rows))}:
        note = "each age has one `born`, so most cells are gaps: leave its column out with `cells`"
        remarks.notes.append(note)


def _check_size(rows: Rows, axes: tuple[Axis, ...], request: Request) -> None:
    cells = math.prod(len(axis) for axis in axes) * len(rows.values)
    if cells > limits.CELLS:
        sizes = " × ".join(f"{len(axis):,} {axis.name}" for axis in axes)
        message = f"{rows.files} spans {cells:,} cells ({sizes}), and the limit is {limits.CELLS:,}"
        shared = [rows.keys[axis.name].cells for axis in axes if axis.name in SHARED_AXES]
        for name, key in rows.keys.items() if len(axes) > len(shared) + 1 else ():
            apart = len(np.unique(group_numbers([key.cells, *shared], len(rows))))
            if apart == len(rows) > len(key.cells.texts):
                fix = f"`{name}` tells the rows apart by itself: write `axes = {name}`"
                raise error("E502", message, fix=fix)
        longest = max(axes, key=lambda axis: (axis.name not in SHARED_AXES, len(axis)))
        line = rows_line(request, **{longest.name: (str(longest.labels[0]),)})
        raise error("E502", message, fix=f"name fewer `axes`, or narrow it: {line}")
