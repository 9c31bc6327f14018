"""Stacks files, and the columns of wide tables, into long rows: one for each cell."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wltlang.arrays import Floats
from wltlang.data.columns.roles import SHARED_AXES, renamed
from wltlang.data.frame import Codebook, Coded, Frame, Key, Mask, Series
from wltlang.data.labels.sexes import sex_of
from wltlang.data.labels.words import name_of, plain
from wltlang.data.request import Part, Request
from wltlang.diagnostics import Diagnostic, Span, error, listing, suggestion, warning
from wltlang.frozen import frozen


@frozen
class Piece:
    """The columns of one file that have the same labels in their headings."""

    frame: Frame
    labels: Mapping[str, str]
    series: dict[str, Series]

    def key(self, name: str) -> Key | None:
        if name in self.labels:
            return Key(name, "", Coded.constant(self.labels[name], len(self.frame)), "dimension")
        return next((key for key in self.frame.keys if key.name == name), None)


@frozen
class Rows:
    """The value columns that have the same axes."""

    keys: dict[str, Key]
    values: dict[str, Floats]
    pieces: list[Piece]
    origins: NDArray[np.int32]  # each row's position among those of all the pieces

    def __len__(self) -> int:
        return len(self.origins)

    def take(self, rows: NDArray[Any]) -> "Rows":
        if rows.dtype == bool and rows.all():
            return self
        keys = {name: key.take(rows) for name, key in self.keys.items()}
        values = {name: values[rows] for name, values in self.values.items()}
        return Rows(keys, values, self.pieces, self.origins[rows])

    def keeping(self, name: str, test: Callable[[str], object], shared: bool = False) -> "Rows":
        """The rows whose label passes. The user's axes stay whole; with `shared`, all others too.

        A region that had only such rows is then a gap, and never silently another region's figures.
        """
        mask = self.keys[name].cells.where(test)
        rows = self.take(mask)
        for key in self.keys.values():
            whole = key.name != name and (shared or key.name not in SHARED_AXES)
            if whole and key.role != "note" and not key.scale and "" not in key.cells.texts:
                cells = Coded(key.cells.texts, key.cells.codes[mask])
                rows = rows.with_key(replace(key, cells=cells))
        return rows

    def valued(self) -> Mask:
        """The rows that have a figure."""
        found: Mask = np.any([~np.isnan(values) for values in self.values.values()], axis=0)
        return found

    def with_key(self, key: Key) -> "Rows":
        return replace(self, keys=self.keys | {key.name: key})

    def source(self, row: int) -> tuple[Piece, int]:
        position = int(self.origins[row])
        for piece in self.pieces:
            if position < len(piece.frame):
                break
            position -= len(piece.frame)
        return piece, position

    def place(self, row: int) -> Span | None:
        piece, position = self.source(row)
        return piece.frame.place(position)

    def place_of(self, name: str, label: str) -> Span | None:
        """Where a label is first written: in a row, or in the header."""
        row = self.keys[name].cells.first_row(label)
        piece, _ = self.source(row)
        return piece.frame.header if name in piece.labels else self.place(row)

    @property
    def files(self) -> str:
        return listing(dict.fromkeys(piece.frame.file for piece in self.pieces), 3)


def stack(frames: list[tuple[Part, Frame]], request: Request) -> list[Rows]:
    _check_renames([frame for _, frame in frames], request)
    by_name: dict[str, list[tuple[int, Mapping[str, str], Series]]] = {}
    for position, (part, frame) in enumerate(frames):
        frame.keys = [replace(key, name=_key_name(key, request)) for key in frame.keys]
        for series in frame.series:
            own = {renamed(request, axis) or axis: label for axis, label in series.labels.items()}
            name = _series_name(series, frame, request)
            if name in SHARED_AXES or name in own or name in _axis_names(frame):
                name = f"{name}_value"
            labels = _supplied(part, frame, own) | own
            by_name.setdefault(name, []).append((position, labels, series))
    groups: dict[object, list[Piece]] = {}
    for name, found in by_name.items():
        shape = tuple((position, *labels.items()) for position, labels, _ in found)
        if shape not in groups:
            groups[shape] = [Piece(frames[i][1], labels, {}) for i, labels, _ in found]
        for piece, (_, _, series) in zip(groups[shape], found, strict=True):
            piece.series[name] = series
    return [_rows(pieces) for pieces in groups.values()]


def lacking_columns(groups: list[Rows]) -> list[Diagnostic]:
    """Of files or sheets for different years, one that names a column otherwise loses its years."""
    years: dict[str, set[str]] = {}
    columns: dict[str, set[str]] = {}
    for piece in (piece for rows in groups for piece in rows.pieces):
        key = piece.key("year")
        years.setdefault(piece.frame.file, set()).update(key.cells.texts if key else ())
        columns.setdefault(piece.frame.file, set()).update(piece.series)
    for name in (name for rows in groups for name in rows.values):
        having = [file for file in columns if name in columns[file]]
        covered = {year for file in having for year in years[file]}
        if lacking := [f for f in columns if covered and years[f] and not years[f] & covered]:
            message = f"`{name}` is in {listing(having, 3)}, and not in {listing(lacking, 3)}"
            fix = (
                f"it lacks their years, and they have {listing(sorted(columns[lacking[0]]), 3)}: "
                "if one of those is the same, read them in a block of their own"
            )
            return [warning("W516", message, fix=fix)]
    return []


def _axis_names(frame: Frame) -> set[str]:
    names = {key.name for key in frame.keys if key.role != "note"}
    return names | ({"month", "quarter"} if frame.iso_months else set())


def _key_name(key: Key, request: Request) -> str:
    """Tables take their new names before they are read, other formats only here."""
    new = renamed(request, key.heading, key.name)
    return new if new and new != "age_start" else key.name


def _series_name(series: Series, frame: Frame, request: Request) -> str:
    if not request.renames:
        return series.name
    for new, old in request.renames.items():
        if old in (series.heading, series.name):
            return new
    exact = {text for other in frame.series for text in (other.heading, other.name)}
    loose = {new: old for new, old in request.renames.items() if old not in exact}
    return renamed(replace(request, renames=loose), series.heading, series.name) or series.name


def _check_renames(frames: list[Frame], request: Request) -> None:
    keys = [key for frame in frames for key in frame.keys]
    series = [one for frame in frames for one in frame.series]
    columns: list[Key | Series] = [*keys, *series]
    headings = [column.heading or column.name for column in columns]
    across = [axis for one in series for axis in one.labels]
    known = {name_of(text) for text in (*headings, *across, *(one.name for one in columns))}
    for new, old in request.renames.items():
        if (
            name_of(old) not in known
            and new != "age_start"
            and not (new in known and old.startswith("column "))
        ):
            message = f"`{frames[0].file}` has no column `{old}` to call `{new}`"
            fix = suggestion(old, headings)
            if new == "unit":
                message += f", and `{old}` is not a unit"
                fix = 'write "%", "per 1,000", "thousands", "millions" or "number"'
            raise error("E513", message, fix=fix)


def _supplied(part: Part, frame: Frame, own: Mapping[str, str]) -> dict[str, str]:
    """The labels that a file's titles and the spec's `cases` give to all its rows."""
    present = {key.name: key.cells.texts for key in frame.keys} | {k: [v] for k, v in own.items()}
    implied = {axis: label for axis, label in frame.implied.items() if axis not in present}
    if "born" in present:
        implied.pop("year", None)
    for axis, label in part.labels.items():
        stated = present.get(axis) or ([implied[axis]] if axis == "sex" and axis in implied else [])
        same = sex_of if axis == "sex" else plain
        if others := [text for text in stated if same(text) != same(label)]:
            message = f"`{frame.file}` is given for {axis} `{label}`, but it holds `{others[0]}`"
            fix = "`cases` supply an axis that the files lack: check the file, or list it plainly"
            raise error("E532", message, fix=fix)
    return implied | {axis: label for axis, label in part.labels.items() if axis not in present}


def _rows(pieces: list[Piece]) -> Rows:
    names = (
        name for one in pieces for name in (*(key.name for key in one.frame.keys), *one.labels)
    )
    keys = {name: _joined(name, pieces) for name in dict.fromkeys(names)}
    values = {
        name: _end_to_end([piece.series[name].values for piece in pieces])
        for name in pieces[0].series
    }
    count = sum(len(piece.frame) for piece in pieces)
    return Rows(keys, values, pieces, np.arange(count, dtype=np.int32))


def _end_to_end(arrays: list[NDArray[Any]]) -> NDArray[Any]:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)


def _joined(name: str, pieces: list[Piece]) -> Key:
    keys = [piece.key(name) for piece in pieces]
    first = next(key for key in keys if key)
    book, codes = Codebook(), []
    for piece, key in zip(pieces, keys, strict=True):
        if key is None and first.role != "note":
            other = next(p for p, k in zip(pieces, keys, strict=True) if k).frame.file
            message = f"`{other}` has the axis `{name}`, and `{piece.frame.file}` lacks it"
            fix = "stack files with the same columns, or supply the axis: `file = cases { … }`"
            if other == piece.frame.file:
                heading = next(iter(piece.series.values())).heading
                message = f"in `{other}`, `{heading}` has no {name}, and others of its name have"
                fix = "choose the columns of one table with `cells`, or name each with `header`"
            raise error("E532", message, fix=fix)
        cells = key.cells if key else Coded.constant("", len(piece.frame))
        codes.append(cells.recoded(book.encode(cells.texts)))
    frames = {id(piece.frame) for piece in pieces}
    if (
        first.role == "label"
        and len(frames) > 1
        and all(k and len(k.cells.texts) == 1 for k in keys)
    ):
        first = replace(first, role="dimension")  # it tells the files apart
    seen = _distinct(text for key in keys if key for text in key.seen)
    names = {code: text for key in keys if key for code, text in key.names.items()}
    return replace(first, cells=Coded(list(book), _end_to_end(codes)), seen=seen, names=names)


def _distinct(texts: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(texts))
