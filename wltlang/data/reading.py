"""Tidy CSV to labelled arrays."""

import csv
import re

import numpy as np

from wltlang import units
from wltlang.arrays import Axis, Bands, Cell, Labelled, Labels, Origin, describe_cell, shape_of
from wltlang.bands import BANDED_AXES, OPEN, SEXES, Band
from wltlang.data.request import Dataset, Request
from wltlang.diagnostics import Span, error, suggestion


def _band(text: str, bounds: Band | None) -> Band:
    numbers = [int(n) for n in re.findall(r"\d+", text)]
    if text.startswith("<"):
        return Band(bounds.first if bounds else 0, numbers[0] - 1)
    if text.endswith("+"):
        return Band(numbers[0], bounds.last if bounds else OPEN)
    return Band(numbers[0], numbers[-1])


def _number(text: str) -> float:
    return float(text[:-1]) / 100 if text.endswith("%") else float(text or "nan")


def read(request: Request) -> Dataset:
    path = request.parts[0].path
    if not path.is_file():
        raise error("E501", f"there is no file `{path}`", fix="check the path")
    lines = path.read_text("utf-8-sig").splitlines()
    header, *rows = csv.reader(lines)

    def span(row: int) -> Span:
        return Span.of_row(str(path), row + 2, lines[row + 1])

    kept = [
        i
        for i, row in enumerate(rows)
        if all(row[header.index(name)] in wanted for name, wanted in request.rows.items())
    ]
    axes: list[Axis] = []
    codes, numbers, as_of = [], {}, None
    for j, name in enumerate(header):
        texts = [rows[i][j] for i in kept]
        if name in BANDED_AXES:
            bands = [_band(text, request.ages if name == "age" else None) for text in texts]
            found = tuple(sorted(set(bands)))
            if name == "year" and len(found) == 1:
                as_of = found[0].last
                continue
            axes.append(Bands(name, found))
            codes.append([found.index(band) for band in bands])
            continue
        try:
            numbers[name] = ([_number(t) for t in texts], any("%" in t for t in texts))
        except ValueError:
            labels = tuple(dict.fromkeys(texts))
            if name == "sex":
                for text in set(labels) - set(SEXES):
                    place, fix = span(kept[texts.index(text)]), suggestion(text, SEXES)
                    raise error("E520", f"unknown sex `{text}`", place, fix) from None
                labels = tuple(sex for sex in SEXES if sex in labels)
            if len(labels) > 1 or name == "sex":
                axes.append(Labels(name, labels))
                codes.append([labels.index(text) for text in texts])
    where = np.full(shape_of(axes), -1)
    for i, index in zip(kept, zip(*codes, strict=True), strict=True):
        if where[index] >= 0:
            related = [(span(where[index]), "first here")]
            raise error(
                "E530", "two rows give the same cell", span(i), "remove one", related=related
            )
        where[index] = i

    def trace(cell: Cell) -> Origin:
        index = tuple(axis.index(cell[axis.name]) for axis in axes)
        if -1 in index or where[index] < 0:
            return Origin("observed", gap=f"`{path}` has no row for {describe_cell(cell)}")
        return Origin("observed", span=span(int(where[index])), gap="its row has no value")

    columns = {}
    for name, (values, percent) in numbers.items():
        array = np.full(where.shape, np.nan)
        array[tuple(codes)] = values
        unit = units.of_column(name)
        if percent and unit is units.Unit.UNKNOWN:
            unit = units.Unit.SHARE
        columns[name] = Labelled(tuple(axes), array, unit, as_of, trace)
    return Dataset(columns)
