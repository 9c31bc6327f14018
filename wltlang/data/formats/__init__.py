"""A file per publisher's format. Each knows its own files by their content."""

import codecs
import contextlib
import io
from collections.abc import Callable

from wltlang.data.bytes.files import File
from wltlang.data.cells.delimited import LINE_BYTES, WESTERN, marked_encoding, text_grid
from wltlang.data.cells.grid import Grid
from wltlang.data.cells.workbook import sheet_grid
from wltlang.data.formats import eurostat, hmd, sdmx, ssa, statcan, wpp
from wltlang.data.frame import Frame
from wltlang.data.request import Request
from wltlang.data.table.profile import Profile
from wltlang.data.table.reading import read_table
from wltlang.diagnostics import Span, WltError, error, suggestion

TITLES = {
    "hmd": "Human Mortality Database text",
    "statcan": "Statistics Canada",
    "eurostat": "Eurostat TSV",
    "sdmx": "SDMX-CSV",
    "wpp": "UN World Population Prospects",
    "ssa": "US Social Security life tables",
    "jsonstat": "JSON-stat",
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
    "table": lambda grid, request: read_table(grid, Profile("table"), request),
}


def read_file(file: File, request: Request) -> list[Frame]:
    if request.format and request.format not in TITLES:
        message = f"there is no format `{request.format}`"
        raise error("E505", message, fix=suggestion(request.format, TITLES))
    if file.is_workbook:
        return [_read_grid(sheet_grid(file), request)]
    if file.sheet:
        message = f"`{file.name}` is no workbook, so it has no sheet `{file.sheet}`"
        raise error("E504", message, fix="remove `sheet`")
    stated = marked_encoding(file.head) or _known(request.encoding)
    try:
        return _read_text(file, request, stated or "utf-8", guessed=False)
    except UnicodeError:
        # One letter beyond ASCII that is good UTF-8 shows that the file is meant to be.
        if stated or not file.head.decode(errors="ignore").isascii():
            raise _undecodable(file, stated or "utf-8") from None
    try:
        return _read_text(file, request, WESTERN, guessed=True)
    except UnicodeError:
        raise _undecodable(file, "utf-8") from None


def _undecodable(file: File, encoding: str) -> WltError:
    span = None
    with file.open() as stream, contextlib.suppress(UnicodeError):
        text = io.TextIOWrapper(stream, encoding, errors="replace")
        lines = enumerate(iter(lambda: text.readline(LINE_BYTES), ""), 1)
        found = (Span.of_row(file.name, n, line.rstrip()) for n, line in lines if "\ufffd" in line)
        span = next(found, None)
    message = f"`{file.name}` is not {encoding.removesuffix('-sig').upper()} text throughout"
    fix = 'save it as UTF-8, or name its encoding, as in `encoding = "cp1250"`'
    return error("E506", message, span, fix)


def _known(encoding: str | None) -> str | None:
    try:
        return encoding and "".encode(encoding).decode(encoding) + codecs.lookup(encoding).name
    except (LookupError, ValueError):
        fix = suggestion(
            encoding or "", ("utf-8", "utf-16", "cp1250", "cp1252", "cp850", "mac-roman")
        )
        raise error("E506", f"there is no encoding `{encoding}`", fix=fix) from None


def _read_text(file: File, request: Request, encoding: str, guessed: bool) -> list[Frame]:
    start = file.head[:4000].decode(encoding, errors="ignore").lstrip().lower()
    if start.startswith(("<!doctype html", "<html")):
        fix = "download the data themselves: this may be a page that asks you to sign in"
        raise error("E503", f"`{file.name}` is a web page", fix=fix)
    if start.startswith(("{", "[{", "[\n", "[\r")):
        from wltlang.data.formats import jsonstat

        _insist(file.name, request, "jsonstat")
        return [jsonstat.read(file, encoding)]
    if start.startswith(("<?xml", "<xtbml")):
        from wltlang.data.formats import xtbml

        _insist(file.name, request, "xtbml")
        return xtbml.read(file, encoding)
    return [_read_grid(text_grid(file, encoding, guessed), request)]


def _read_grid(grid: Grid, request: Request) -> Frame:
    for name, read in _TABLES.items():
        if request.format in (None, name) and (frame := read(grid, request)) is not None:
            return frame
    raise _other_format(grid.name, request)


def _insist(name: str, request: Request, found: str) -> None:
    if request.format not in (None, found):
        raise _other_format(name, request)


def _other_format(name: str, request: Request) -> WltError:
    message = f"`{name}` is not laid out as `{request.format}` files are"
    return error("E505", message, fix="remove `format`, so that the content decides")
