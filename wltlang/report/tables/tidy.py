"""Tidy tables for other programs: a row per cell, at full precision."""

import csv
import json
import re
from collections.abc import Iterator
from typing import TextIO

from wltlang.diagnostics import error, listing
from wltlang.engine.results import Key, Results, TableResult

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")


def only_table(results: Results) -> TableResult:
    if len(results.tables) != 1:
        fix = f"choose one with `--table`: {listing(results.tables)}"
        message = f"a CSV file holds one table, and there are {len(results.tables)}"
        raise error("E120", message, fix=fix if results.tables else "add a `table` block")
    return next(iter(results.tables.values()))


def rows_of(table: TableResult) -> tuple[list[str], Iterator[tuple[Key, ...]]]:
    """The header and the rows, with None in an empty cell."""
    columns = table.columns()
    cells = ([None if x != x else x for x in column.tolist()] for column in columns.values())
    return list(columns), zip(*cells, strict=True)


def inert(cell: Key) -> Key:
    """A spreadsheet would run text that starts like a formula; an apostrophe keeps it text."""
    if isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell):
        return f"'{cell}"
    return cell


def write_csv(table: TableResult, file: TextIO) -> None:
    header, rows = rows_of(table)
    writer, keys = csv.writer(file, lineterminator="\n"), len(table.keys)
    writer.writerow(map(inert, header))
    writer.writerows((*map(inert, row[:keys]), *row[keys:]) for row in rows)


def records(table: TableResult) -> list[dict[str, Key]]:
    header, rows = rows_of(table)
    return [dict(zip(header, row, strict=True)) for row in rows]


def write_json(results: Results, one_table: bool, file: TextIO) -> None:
    """One table is a list of rows; otherwise, an object of such lists by table name."""
    tables = {name: records(table) for name, table in results.tables.items()}
    content = next(iter(tables.values())) if one_table else tables
    file.write(json.dumps(content, ensure_ascii=False, allow_nan=False) + "\n")
