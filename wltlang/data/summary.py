"""What `wltlang data` prints: how a file was read, and its tidy rows."""

from collections.abc import Iterator

import numpy as np

from wltlang.arrays import Axis, Bands, Labelled, cell_at, describe_cell, joined
from wltlang.data.formats import TITLES
from wltlang.data.request import Dataset

_CHUNK = 50_000  # cells turned into rows at a time


def summary(dataset: Dataset) -> list[str]:
    """The format, axes, value columns and gaps, and what was converted or left out."""
    entries = [("format", f"{dataset.format}: {TITLES[dataset.format]}")]
    groups: dict[tuple[Axis, ...], dict[str, Labelled]] = {}
    for name, column in dataset.columns.items():
        groups.setdefault(column.axes, {})[name] = column
    for axes, columns in groups.items():
        entries += _block("axes", [(axis.name, _coverage(axis)) for axis in axes] or [("none", "")])
        entries += _block("values", [(name, _figures(column)) for name, column in columns.items()])
    entries += _block("constant", list(dataset.constants.items()))
    gaps = [(name, gap) for name, column in dataset.columns.items() if (gap := _gaps(column))]
    entries += _block("gaps", gaps or [("none", "")])
    entries += [("" if i else "notes", note) for i, note in enumerate(dataset.notes)]
    return [f"{heading:<10}{text}".rstrip() for heading, text in entries]


def _block(heading: str, lines: list[tuple[str, str]]) -> list[tuple[str, str]]:
    width = max((len(name) for name, _ in lines), default=0)
    return [("" if i else heading, f"{a:<{width}}  {b}") for i, (a, b) in enumerate(lines)]


def _coverage(axis: Axis) -> str:
    if not isinstance(axis, Bands):
        return axis.describe()
    if all(band.width == 1 for band in axis.labels):
        return axis.describe()
    labels = [str(band) for band in axis.labels]
    shown = labels if len(labels) <= 8 else [*labels[:4], "…", *labels[-2:]]
    holes = (axis.firsts[1:] != axis.lasts[:-1] + 1).any()
    return ", ".join(shown) + (f" (covering {axis.describe()})" if holes else "")


def _figures(column: Labelled) -> str:
    if np.isnan(column.values).all():
        return f"{column.unit}, all missing"
    return f"{column.unit}, from {np.nanmin(column.values):,.8g} to {np.nanmax(column.values):,.8g}"


def _gaps(column: Labelled) -> str:
    empty = np.isnan(column.values)
    if not empty.any():
        return ""
    cell = cell_at(column.axes, empty)
    span = column.trace(cell).span
    where = f"line {span.line}" if span else "no row"
    return f"{empty.sum():,} of {empty.size:,} cells; the first is {describe_cell(cell)} ({where})"


def tidy_rows(dataset: Dataset) -> Iterator[list[str]]:
    """The header, then a row for each cell that has a figure. The result can be read again."""
    groups: dict[tuple[Axis, ...], list[str]] = {}
    for name, column in dataset.columns.items():
        groups.setdefault(column.axes, []).append(name)
    names = [axis.name for axis in joined(*([a.take(()) for a in axes] for axes in groups))]
    year = dataset.constants.get("year")
    if year and "year" not in names:
        names.insert(len(names) - sum(name in names for name in ("born", "age")), "year")
    yield [*names, *dataset.columns]
    for axes, own in groups.items():
        values = np.stack([dataset.columns[name].values.ravel() for name in own], axis=-1)
        cells = np.flatnonzero(~np.isnan(values).all(axis=-1))
        labels = [np.array([str(label) for label in axis.labels], dtype=object) for axis in axes]
        for start in range(0, len(cells), _CHUNK):
            chunk = cells[start : start + _CHUNK]
            index = np.unravel_index(chunk, [len(axis) for axis in axes]) if axes else ()
            texts = {"year": [year] * len(chunk)} if year else {}
            texts |= {a.name: t[i].tolist() for a, t, i in zip(axes, labels, index, strict=True)}
            for name, figures in zip(own, values[chunk].T.tolist(), strict=True):
                texts[name] = [repr(x).removesuffix(".0") if x == x else "" for x in figures]
            columns = (texts.get(name, [""] * len(chunk)) for name in (*names, *dataset.columns))
            yield from map(list, zip(*columns, strict=True))
