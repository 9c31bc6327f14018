"""A file per publisher's format. Each knows its own files by their content."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from wltlang.data.bytes.encodings import (
    declared_encoding,
    is_meant_as_utf8,
    known_encoding,
    likeliest_encoding,
    marked_encoding,
    undecodable,
)
from wltlang.data.bytes.files import File
from wltlang.data.cells.delimited import text_grid
from wltlang.data.cells.grid import Grid
from wltlang.data.cells.window import Window, cropped
from wltlang.data.formats import eurostat, hmd, sdmx, ssa, statcan, wpp
from wltlang.data.frame import Frame
from wltlang.data.request import Request
from wltlang.data.table.reading import read_tables
from wltlang.diagnostics import WltError, error, listing, suggestion
from wltlang.patterns import pattern_of

TITLES = {
    "hmd": "Human Mortality Database text",
    "statcan": "Statistics Canada",
    "eurostat": "Eurostat TSV",
    "sdmx": "SDMX-CSV",
    "wpp": "UN World Population Prospects",
    "ssa": "US Social Security life tables",
    "jsonstat": "JSON-stat",
    "pcaxis": "PC-Axis",
    "xtbml": "Society of Actuaries XTbML",
    "table": "rows and columns, read by the general rules",
}
# Each gives None for a grid that is not in its format.
_TABLES: dict[str, Callable[[Grid, Request], Frame | None]] = {
    "hmd": hmd.read,
    "statcan": statcan.read,
    "eurostat": eurostat.read,
    "sdmx": sdmx.read,
    "wpp": wpp.read,
    "ssa": ssa.read,
}
_PC_AXIS = pattern_of(
    r"(charset|axis-version|codepage|language|subject-\w+|matrix|creation-date|decimals|title)\s*="
)


def read_file(file: File, request: Request) -> list[Frame]:
    if request.format and request.format not in TITLES:
        message = f"there is no format `{request.format}`"
        raise error("E505", message, fix=suggestion(request.format, TITLES))
    if file.is_workbook:
        return _read_sheet(file, request)
    if file.is_parquet or file.is_stata:
        from wltlang.data.cells.columnar import columnar_grid

        _refuse_sheet(file)
        return _read_grid(columnar_grid(file, request), request)
    stated = marked_encoding(file.head) or known_encoding(request.encoding)
    try:
        return _read_text(file, request, stated or "utf-8", guessed=False)
    except UnicodeError:
        if stated or is_meant_as_utf8(file.head):
            raise undecodable(file, stated or "utf-8") from None
    declared = declared_encoding(file.head)
    try:
        return _read_text(file, request, declared or likeliest_encoding(file.head), not declared)
    except UnicodeError:
        raise undecodable(file, "utf-8") from None


@contextmanager
def naming_sheets(sheets: tuple[str, ...]) -> Iterator[None]:
    """What is wrong with a sheet may be that another was meant."""
    try:
        yield
    except WltError as problem:
        if len(sheets) < 2:
            raise
        first = problem.diagnostics[0]
        fix = f"the workbook's sheets are {listing(sheets, 60)}; for this one, {first.fix}"
        raise WltError(replace(first, fix=fix), *problem.diagnostics[1:]) from None


def _read_sheet(file: File, request: Request, encoding: str | None = None) -> list[Frame]:
    from wltlang.data.cells.workbook import sheet_grid

    grid = sheet_grid(file, encoding)
    with naming_sheets(grid.sheets):
        return _read_grid(grid, request)


def _refuse_sheet(file: File) -> None:
    if file.sheet:
        message = f"`{file.name}` is no workbook, so it has no sheet `{file.sheet}`"
        raise error("E504", message, fix="remove `sheet`")


def _read_text(file: File, request: Request, encoding: str, guessed: bool) -> list[Frame]:
    start = file.head[:4000].decode(encoding, errors="ignore").lstrip().lower()
    if (
        start.startswith("<")
        and re.search(r"<(!doctype html|html|table\b|workbook)", start)
        and "<xtbml" not in start
    ):
        return _read_sheet(file, request, encoding)
    if start.startswith(("{", "[{", "[\n", "[\r")):
        from wltlang.data.formats import jsonstat

        _insist(file.name, request, "jsonstat")
        return [jsonstat.read(file, encoding, request)]
    _refuse_sheet(file)
    if _PC_AXIS.match(start):
        from wltlang.data.formats import pcaxis

        _insist(file.name, request, "pcaxis")
        return [pcaxis.read(file, encoding, request)]
    if start.startswith(("<?xml", "<xtbml")):
        from wltlang.data.formats import xtbml

        _insist(file.name, request, "xtbml")
        return xtbml.read(file, encoding, request)
    return _read_grid(text_grid(file, encoding, guessed), request)


def _read_grid(grid: Grid, request: Request) -> list[Frame]:
    if request.cells:
        grid = cropped(grid, Window.of(request.cells))
    is_laid_out = bool(request.header or request.headings)
    for name, read in _TABLES.items():
        is_tried = request.format == name or not (request.format or is_laid_out)
        if is_tried and (frame := read(grid, request)) is not None:
            return [frame]
    if request.format not in (None, "table"):
        raise _other_format(grid.name, request)
    return read_tables(grid, request)


def _insist(name: str, request: Request, found: str) -> None:
    if request.format not in (None, found):
        raise _other_format(name, request)


def _other_format(name: str, request: Request) -> WltError:
    message = f"`{name}` is not laid out as `{request.format}` files are"
    return error("E505", message, fix="remove `format`, so that the content decides")
