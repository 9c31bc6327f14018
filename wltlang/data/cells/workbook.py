"""A sheet of an Excel or OpenDocument workbook."""

import datetime
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

from wltlang.data.bytes.files import (
    WHOLE_BYTES,
    File,
    UndecidedError,
    check_packing,
    check_size,
    damaged,
)
from wltlang.data.cells.grid import HEAD_ROWS, Batch, Grid, Row, trimmed
from wltlang.data.frame import KEPT_CELLS
from wltlang.data.units.numbers import is_number
from wltlang.diagnostics import error, suggestion

_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
_PERCENT_STYLE = re.compile(rb'<xf [^>]*numFmtId="(9|10)"|formatCode="[^"]*%|percentage-style')
_ABOUT = re.compile(
    r"contents?|notes?|notation|about|read ?me|cover.*|method.*|terms.*|meta.*", re.I
)


def sheet_grid(file: File) -> Grid:
    import python_calamine as calamine

    content = file.whole()
    percent_cells = _inspect(file, content) if content.startswith(b"PK") else True
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        shown = calamine.SheetVisibleEnum.Visible
        visible = [sheet.name for sheet in book.sheets_metadata if sheet.visible == shown]
        sheet = _named(file, book.sheet_names) if file.sheet else _only_table(file, book, visible)
        rows = _rows(book, sheet)
    except calamine.PasswordError:
        fix = "save a copy without the password"
        raise error("E503", f"`{file.name}` is locked with a password", fix=fix) from None
    except calamine.CalamineError as cause:
        raise damaged(file.name, str(cause)) from None

    def batches() -> Iterator[Batch]:
        for start in range(0, len(rows), HEAD_ROWS):
            batch = rows[start : start + HEAD_ROWS]
            yield range(start + 1, start + 1 + len(batch)), batch

    def line(number: int) -> str:
        return " | ".join(" ".join(text.split()) for text in trimmed(rows[number - 1]))

    return Grid(f"{file.name}[{sheet}]", batches, line, sheet=sheet, percent_cells=percent_cells)


def _inspect(file: File, content: bytes) -> bool:
    """Refuse a workbook that would fill the memory. True if it shows any cell as a percentage."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            check_size(file.name, unpacked, WHOLE_BYTES)
            check_packing(file.name, unpacked, len(content))
            styles = b""
            for name in archive.namelist():
                if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                    _check_extent(file, archive.read(name))
                elif name.endswith(("styles.xml", "content.xml")):
                    styles += re.sub(
                        rb"(?s)<cellStyleXfs.*</cellStyleXfs>", b"", archive.read(name)
                    )
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as cause:
        raise damaged(file.name, str(cause)) from None
    return bool(_PERCENT_STYLE.search(styles))


def _check_extent(file: File, xml: bytes) -> None:
    """A sheet is held as a full rectangle, so one stray cell far out can cost gigabytes."""
    far = re.findall(rb' r="([A-Z]{2,3}|[A-Z](?=\d{6}))(\d+)"[^>/]*>', xml)
    if not far:
        return
    letters = max((column for column, _ in far), key=lambda column: (len(column), column))
    columns = sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters)))
    rows = max(map(int, re.findall(rb' r="[A-Z]+(\d+)"[^>/]*>', xml)))
    if rows * columns > KEPT_CELLS:
        message = (
            f"a sheet of `{file.name}` reaches column {letters.decode()} and row {rows:,}, "
            f"and the limit is {KEPT_CELLS:,} cells"
        )
        raise error("E502", message, fix="delete stray cells far from the table, or save it as CSV")


def _named(file: File, names: list[str]) -> str:
    assert file.sheet
    alike = [name for name in names if name.strip().casefold() == file.sheet.strip().casefold()]
    if alike:
        return alike[0]
    message = f"`{file.name}` has no sheet `{file.sheet}`"
    raise error("E504", message, fix=suggestion(file.sheet, names))


def _only_table(file: File, book: Any, names: list[str]) -> str:
    tables = [name for name in names if not _ABOUT.fullmatch(name.strip())] or names
    if len(tables) > 1:
        tables = [name for name in tables if _has_figures(_rows(book, name, 60))] or tables[:1]
    if not tables:
        raise damaged(file.name, "it has no sheet")
    if len(tables) > 1:
        raise UndecidedError.among(tables, f"`{file.name}` has tables on {len(tables)} sheets")
    return tables[0]


def _has_figures(rows: list[Row]) -> bool:
    return sum(len(trimmed(row)) > 1 and any(map(is_number, row)) for row in rows) > 1


def _rows(book: Any, sheet: str, count: int | None = None) -> list[Row]:
    cells = book.get_sheet_by_name(sheet).to_python(skip_empty_area=False, nrows=count)
    return [[_text(value) for value in row] for row in cells]


def _text(value: object) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return f"{text}0" if _LIKE_THOUSANDS.fullmatch(text) else text  # never read as 1,234
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    return str(value)
