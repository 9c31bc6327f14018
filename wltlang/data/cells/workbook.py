"""A sheet of an Excel or OpenDocument workbook."""

import io
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from itertools import pairwise
from typing import Protocol
from xml.etree.ElementTree import ParseError

from wltlang.data.bytes.files import (
    WHOLE_BYTES,
    File,
    UndecidedError,
    check_packing,
    check_size,
    damaged,
)
from wltlang.data.cells import xlsx
from wltlang.data.cells.grid import Grid, Row, batched
from wltlang.data.cells.sheet import (
    UNCALCULATED,
    Sheet,
    cell_text,
    shows_scaled,
    with_footnote_marks,
)
from wltlang.data.cells.window import column_letters
from wltlang.data.frame import KEPT_CELLS
from wltlang.data.units.numbers import is_number
from wltlang.diagnostics import closest, error, listing, warning
from wltlang.patterns import pattern_of

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, LookupError)
_ABOUT = pattern_of(
    r"contents?|notes?|notation|about|read ?me|cover.*|method.*|terms.*|meta.*", re.I
)


class Book(Protocol):
    names: list[str]
    visible: list[str]

    def sheet(self, name: str, most_rows: int | None = None) -> Sheet: ...


def sheet_grid(file: File, encoding: str | None = None) -> Grid:
    """With an encoding, of a workbook that is written as XML or HTML."""
    content = file.whole()
    try:
        book, hidden_percentages = (
            _open_text(file, content, encoding) if encoding else _open(file, content)
        )
        name = _named(file, book.names) if file.sheet else _only_table(file, book)
        sheet = book.sheet(name)
    except UnicodeError:
        if encoding:
            raise
        raise damaged(file.name, "its text is not Unicode") from None
    except (*_DAMAGE, ParseError, StopIteration) as cause:
        raise damaged(file.name, str(cause)) from None
    return _grid(f"{file.name}[{name}]", name, sheet, book, hidden_percentages)


def _open_text(file: File, content: bytes, encoding: str) -> tuple[Book, bool]:
    from wltlang.data.cells.markup import MarkupBook

    book = MarkupBook(content.decode(encoding))
    if not any(_has_figures(book.sheet(name)) for name in book.names):
        fix = "download the data themselves: this may be a page that asks you to sign in"
        raise error("E503", f"`{file.name}` is a web page, with no table of figures", fix=fix)
    return book, False


def _open(file: File, content: bytes) -> tuple[Book, bool]:
    """The book, and whether it may show cells as percentages without our knowing which."""
    if not content.startswith(b"PK"):
        return _OtherBook(file, content), False
    archive = zipfile.ZipFile(io.BytesIO(content))
    unpacked = sum(member.file_size for member in archive.infolist())
    check_size(file.name, unpacked, WHOLE_BYTES)
    check_packing(file.name, unpacked, len(content))
    names = archive.namelist()
    if "xl/workbook.xml" in names:
        return xlsx.Book(archive), False
    percentages = "content.xml" not in names or b'"percentage"' in archive.read("content.xml")
    return _OtherBook(file, content), percentages


class _OtherBook:
    """Excel 97, binary Excel or OpenDocument."""

    def __init__(self, file: File, content: bytes) -> None:
        import python_calamine as calamine

        self._file, self._content = file, content
        try:
            self._book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        except calamine.PasswordError:
            fix = "save a copy without the password"
            raise error("E503", f"`{file.name}` is locked with a password", fix=fix) from None
        except calamine.CalamineError as cause:
            raise damaged(file.name, str(cause)) from None
        shown = calamine.SheetVisibleEnum.Visible
        self.names = self._book.sheet_names
        self.visible = [one.name for one in self._book.sheets_metadata if one.visible == shown]

    def sheet(self, name: str, most_rows: int | None = None) -> Sheet:
        from python_calamine import CalamineError

        try:
            found = self._book.get_sheet_by_name(name)
            rows = found.to_python(skip_empty_area=False, nrows=most_rows)
        except CalamineError as cause:
            raise damaged(self._file.name, str(cause)) from None
        sheet = Sheet()
        for line, row in enumerate(rows, 1):
            if cells := {j: cell_text(value) for j, value in enumerate(row, 1) if value != ""}:
                sheet.rows[line] = cells
        if most_rows is None and not self._content.startswith(b"PK"):
            self._add_formats(name, sheet)
        return sheet

    def _add_formats(self, name: str, sheet: Sheet) -> None:
        import xlrd

        try:
            book = xlrd.open_workbook(
                file_contents=self._content,
                formatting_info=True,
                on_demand=True,
                ragged_rows=True,
                logfile=io.StringIO(),
                ignore_workbook_corruption=True,
            )
            codes = {key: one.format_str or "" for key, one in book.format_map.items()}
            scaled = [shows_scaled(codes.get(style.format_key, "")) for style in book.xf_list]
            own = book.sheet_by_index(self.names.index(name))
            for (i, j), fonts in own.rich_text_runlist_map.items():
                if text := sheet.rows.get(i + 1, {}).get(j + 1):
                    raised = {0: False} | {at: book.font_list[n].escapement == 1 for at, n in fonts}
                    runs = ((text[a:b], raised[a]) for a, b in pairwise([*raised, len(text)]))
                    sheet.rows[i + 1][j + 1] = with_footnote_marks(runs)
            for i, row in enumerate(own.get_rows() if any(scaled) else ()):
                for j, cell in enumerate(row):
                    if cell.ctype == xlrd.XL_CELL_NUMBER and scaled[cell.xf_index]:
                        sheet.scaled.setdefault(j + 1, []).append(i + 1)
        except (xlrd.XLRDError, xlrd.compdoc.CompDocError, AssertionError, struct.error, *_DAMAGE):
            sheet.has_formats = False


def _grid(title: str, name: str, sheet: Sheet, book: Book, hidden_percentages: bool) -> Grid:
    """A run of empty rows or columns is cut to two, so that cost follows the filled cells."""
    used = {column for cells in sheet.rows.values() for column in cells}
    columns = sorted({max(1, column - back) for column in used for back in range(3)})
    lines = sorted({max(1, line - back) for line in sheet.rows for back in range(3)})
    position = {column: j for j, column in enumerate(columns)}
    if sum(position[max(cells)] + 1 for cells in sheet.rows.values()) > KEPT_CELLS:
        message = f"`{title}` spans over {KEPT_CELLS:,} cells, which is the limit"
        raise error("E502", message, fix="save it as CSV")

    def rows() -> Iterator[tuple[int, Row]]:
        for line in lines:
            cells = sheet.rows.get(line, {})
            width = position[max(cells)] + 1 if cells else 0
            yield line, [cells.get(column, "") for column in columns[:width]]

    def line(number: int) -> str:
        cells = sheet.rows.get(number, {})
        shown = (cells.get(column, "") for column in columns if column <= max(cells, default=0))
        return " | ".join(" ".join(text.split()) for text in shown)

    grid = Grid(
        title,
        lambda: batched(rows()),
        line,
        sheet=name,
        sheets=tuple(book.visible),
        columns=tuple(columns),
        scaled_cells=sheet.scaled,
        hidden_percentages=hidden_percentages or not sheet.has_formats,
    )
    empty = ((i, j) for i, row in sheet.rows.items() for j in row if row[j] == UNCALCULATED)
    if first := next(empty, None):
        place = f"{column_letters(first[1])}{first[0]}"
        message = f"formulas in `{title}`, from {place} on, were never calculated: they are gaps"
        fix = "open the workbook in a spreadsheet program and save it, or compute them in the spec"
        grid.warnings.append(warning("W510", message, grid.span(first[0]), fix))
    return grid


def _named(file: File, names: list[str]) -> str:
    assert file.sheet
    alike = [name for name in names if name.strip().casefold() == file.sheet.strip().casefold()]
    if alike:
        return alike[0]
    message = f"`{file.name}` has no sheet `{file.sheet}`; its sheets are {listing(names, 60)}"
    nearest = closest(file.sheet, names) or "".join(names[:1])
    raise error("E504", message, fix=f'choose one: `sheet = "{nearest}"`')


def _only_table(file: File, book: Book) -> str:
    tables = [name for name in book.visible if not _ABOUT.fullmatch(name.strip())] or book.visible
    if len(tables) > 1:
        tables = [name for name in tables if _has_figures(book.sheet(name, 60))] or tables[:1]
    if not tables:
        raise damaged(file.name, "it has no sheet")
    if len(tables) > 1:
        raise UndecidedError.among(tables, f"`{file.name}` has tables on {len(tables)} sheets")
    return tables[0]


def _has_figures(sheet: Sheet) -> bool:
    rows = sheet.rows.values()
    return sum(max(row) > 1 and any(map(is_number, row.values())) for row in rows) > 1
