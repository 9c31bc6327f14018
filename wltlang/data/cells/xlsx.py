"""The filled cells of an Excel sheet, with what their formats and formulas mean for a figure.

Calamine reads the other kinds of workbook. It holds a sheet as a full rectangle and tells nothing
of formats, so for this, the usual kind, the XML is read as a stream.
"""

import datetime
import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import cached_property, lru_cache
from xml.etree.ElementTree import Element, iterparse

from defusedxml.ElementTree import fromstring

from wltlang.data.cells.sheet import (
    UNCALCULATED,
    Sheet,
    cell_text,
    shows_scaled,
    with_footnote_marks,
)
from wltlang.data.cells.window import column_number

_DATE_FORMATS = {*range(14, 23), *range(27, 37), 45, 47, *range(50, 59)}
_PERCENT_FORMATS = {9, 10}
_column_number = lru_cache(maxsize=None)(column_number)


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _all(element: Element, tag: str) -> Iterator[Element]:
    return (one for one in element.iter() if _tag(one) == tag)


def _string(element: Element) -> str:
    """The runs of a text, without the guides to its pronunciation."""
    runs = (
        (t.text or "", any(one.get("val") == "superscript" for one in part.iter()))
        for part in element
        if _tag(part) != "rPh"
        for t in _all(part, "t")
    )
    return re.sub(
        r"_x(00[0-9A-F]{2})_", lambda code: chr(int(code[1], 16)), with_footnote_marks(runs)
    )


def _is_date(code: str) -> bool:
    bare = re.sub(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general', "", code.lower())
    return bool(re.search(r"[ymdhs]", bare.partition(";")[0]))


class Book:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        book = self._part("xl/workbook.xml")
        links = self._part("xl/_rels/workbook.xml.rels")
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        self._paths: dict[str, str] = {}
        self.visible: list[str] = []
        for sheet in _all(book, "sheet"):
            link = next(value for name, value in sheet.items() if name.endswith("}id"))
            name = sheet.get("name", "")
            self._paths[name] = posixpath.normpath(posixpath.join("/xl", targets[link]))[1:]
            if sheet.get("state", "visible") == "visible":
                self.visible.append(name)
        self.names = list(self._paths)

        def is_set(tag: str, setting: str) -> bool:
            return any(one.get(setting) in ("1", "true") for one in _all(book, tag))

        self._from_1904 = is_set("workbookPr", "date1904")
        self._is_stale = is_set("calcPr", "fullCalcOnLoad")

    def _part(self, path: str) -> Element:
        found: Element = fromstring(self._archive.read(self._members[path.lower()]))
        return found

    def _elements(self, path: str, tag: str) -> Iterator[Element]:
        if path.lower() not in self._members:
            return
        with self._archive.open(self._members[path.lower()]) as stream:
            # Entities are declared before the root. The safe parser would be ten times as slow.
            if b"<!DOCTYPE" in stream.read(4096).replace(b"\0", b""):
                raise ValueError("it declares a document type, as no workbook does")
            stream.seek(0)
            for _, element in iterparse(stream):
                if element.tag.endswith(tag) and _tag(element) == tag:
                    yield element
                    element.clear()

    @cached_property
    def _strings(self) -> list[str]:
        return [_string(item) for item in self._elements("xl/sharedStrings.xml", "si")]

    @cached_property
    def _styles(self) -> dict[str, str]:
        """`date` or `scaled`, for the styles that change what a number means."""
        if "xl/styles.xml" not in self._members:
            return {}
        styles = self._part("xl/styles.xml")
        own = (one for group in _all(styles, "numFmts") for one in group)
        codes = {one.get("numFmtId"): one.get("formatCode", "") for one in own}
        kinds = {}
        for index, style in enumerate(next(_all(styles, "cellXfs"), ())):
            number = style.get("numFmtId", "0")
            code = codes.get(number)
            if _is_date(code) if code else int(number) in _DATE_FORMATS:
                kinds[str(index)] = "date"
            elif shows_scaled(code) if code else int(number) in _PERCENT_FORMATS:
                kinds[str(index)] = "scaled"
        return kinds

    def sheet(self, name: str, most_rows: int | None = None) -> Sheet:
        sheet, line = Sheet(), 0
        formulas: list[tuple[int, int]] = []
        for row in self._elements(self._paths[name], "row"):
            line, column = int(row.get("r") or line + 1), 0
            cells = {}
            for element in row:
                place = element.get("r")
                column = _column_number(place.rstrip("0123456789")) if place else column + 1
                if not len(element):
                    continue
                parts = {_tag(part): part for part in element}
                style = self._styles.get(element.get("s", "0"))
                if text := self._text(element.get("t", "n"), parts, style):
                    cells[column] = text
                    if "f" in parts:
                        formulas.append((line, column))
                    if style == "scaled" and element.get("t", "n") == "n":
                        sheet.scaled.setdefault(column, []).append(line)
            if cells:
                sheet.rows[line] = cells
            if len(sheet.rows) == most_rows:
                break
        # Programs that write formulas leave 0 for their results, and ask Excel to work them out.
        if self._is_stale and all(sheet.rows[i][j] in ("0", UNCALCULATED) for i, j in formulas):
            for line, column in formulas:
                sheet.rows[line][column] = UNCALCULATED
        return sheet

    def _text(self, kind: str, parts: dict[str, Element], style: str | None) -> str:
        if "is" in parts:
            return _string(parts["is"])
        value = parts["v"].text if "v" in parts else None
        if not value:
            return UNCALCULATED if "f" in parts and kind != "str" else ""
        if kind == "s":
            return self._strings[int(value)]
        if kind == "b":
            return str(value == "1")
        if kind != "n":
            return value[:10] if kind == "d" else value
        number = float(value)
        if style == "date" and 0 <= number < 2_900_000:
            return self._date(number).isoformat()
        return cell_text(number)

    def _date(self, serial: float) -> datetime.date:
        if self._from_1904:
            return datetime.date(1904, 1, 1) + datetime.timedelta(serial)
        # Excel counts a 29 February 1900.
        return datetime.date(1899, 12, 30) + datetime.timedelta(serial + (serial < 60))
