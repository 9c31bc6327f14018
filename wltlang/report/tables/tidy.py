"""Tidy tables for other programs: a row per cell, at full precision."""

import csv
import io
import re
from collections.abc import Iterator
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from wltlang.diagnostics import error, json_text, listing, printable
from wltlang.engine.results import Key, Results, TableResult

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_BETWEEN_BREAKS = re.compile(r"[^\t\n]+")  # a cell may hold a tab or several lines
_BATCH_CELLS = 200_000
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")


def only_table(results: Results) -> TableResult:
    if len(tables := results.shown) != 1:
        fix = f"choose one with `--table`: {listing(tables or results.tables)}"
        message = f"a CSV file holds one table, and there are {len(tables)}"
        raise error("E120", message, fix=fix if results.tables else "add a `table` block")
    return next(iter(tables.values()))


def header_of(table: TableResult) -> list[str]:
    return [*table.keys, *table.symbols]


def rows_of(table: TableResult) -> Iterator[tuple[Key, ...]]:
    """With None in an empty cell."""
    for columns in _batches(table):
        yield from zip(*columns, strict=True)


def _batches(table: TableResult) -> Iterator[list[list[Key]]]:
    for batch in table.batches(max(1, _BATCH_CELLS // len(header_of(table)))):
        yield [_listed(column) for column in batch.values()]


def _listed(column: NDArray[Any]) -> list[Key]:
    if column.dtype != object and (is_empty := np.isnan(column)).any():
        column = np.where(is_empty, None, column)  # type: ignore[call-overload]
    cells: list[Key] = column.tolist()
    return cells


def inert(cell: Key) -> Key:
    """A spreadsheet would run text that starts like a formula; an apostrophe keeps it text."""
    if not isinstance(cell, str):
        return cell
    is_formula = _FORMULA.match(cell) and not _NUMBER.fullmatch(cell)
    text = _BETWEEN_BREAKS.sub(lambda found: printable(found[0]), cell)
    return f"'{text}" if is_formula else text


def write_csv(table: TableResult, file: TextIO) -> None:
    """Stops early if the file is closed, as when a pipe's reader has seen enough."""
    csv.writer(file, lineterminator="\n").writerow(map(inert, header_of(table)))
    for columns in _batches(table):
        if file.closed:
            break
        for position, labels in enumerate(columns[: len(table.keys)]):
            written = {label: inert(label) for label in set(labels)}
            columns[position] = [written[label] for label in labels]
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(zip(*columns, strict=True))
        file.write(text.getvalue())


def write_json(results: Results, one_table: bool, file: TextIO) -> None:
    """One table is a list of rows; otherwise, an object of such lists by table name."""
    if one_table:
        _write_rows(only_table(results), file)
    else:
        file.write("{")
        for position, (name, table) in enumerate(results.shown.items()):
            file.write(f"{', ' if position else ''}{json_text(name)}: ")
            _write_rows(table, file)
        file.write("}")
    file.write("\n")


def _write_rows(table: TableResult, file: TextIO) -> None:
    header, separator = header_of(table), ""
    file.write("[")
    for columns in _batches(table):
        if file.closed:
            break
        if rows := [dict(zip(header, row, strict=True)) for row in zip(*columns, strict=True)]:
            file.write(separator + json_text(rows)[1:-1])
            separator = ", "
    file.write("]")
