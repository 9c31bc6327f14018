"""What agencies serve under the name `.xls` and is none: Excel 2003 XML, and a table in HTML."""

import re
from html.parser import HTMLParser
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring

from wltlang.data.cells.sheet import Sheet, cell_text, shows_scaled, with_footnote_marks

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
_WIDEST_SPAN = 1000


class MarkupBook:
    def __init__(self, text: str) -> None:
        is_html = not re.search(r"<(\w+:)?Worksheet\b", text) or re.search(r"(?i)<td\b", text)
        self._sheets = _html_tables(text) if is_html else _xml_sheets(text)
        self.names = self.visible = list(self._sheets)

    def sheet(self, name: str, most_rows: int | None = None) -> Sheet:
        return self._sheets[name]


def _xml_sheets(text: str) -> dict[str, Sheet]:
    book = fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text).lstrip())
    scaled: set[str | None] = set()
    for style in book.iter(f"{_SS}Style"):
        codes = [one.get(f"{_SS}Format", "") for one in style.iter(f"{_SS}NumberFormat")]
        is_inherited = not codes and style.get(f"{_SS}Parent") in scaled
        if is_inherited or any(code == "Percent" or shows_scaled(code) for code in codes):
            scaled.add(style.get(f"{_SS}ID", ""))
    sheets = {}
    for element in book.iter(f"{_SS}Worksheet"):
        sheet, line, by_column = Sheet(), 0, _column_styles(element)
        for row in element.iter(f"{_SS}Row"):
            line, column = int(row.get(f"{_SS}Index", line + 1)), 0
            for cell in row.findall(f"{_SS}Cell"):
                column = int(cell.get(f"{_SS}Index", column + 1))
                data = cell.find(f"{_SS}Data")
                if data is not None and (written := "".join(data.itertext())):
                    if data.get(f"{_SS}Type") == "Number":
                        written = cell_text(float(written))
                    sheet.rows.setdefault(line, {})[column] = written
                    own = cell.get(f"{_SS}StyleID") or row.get(f"{_SS}StyleID")
                    if (own or by_column.get(column)) in scaled:
                        sheet.scaled.setdefault(column, []).append(line)
                column += int(cell.get(f"{_SS}MergeAcross", 0))
        sheets[element.get(f"{_SS}Name", "")] = sheet
    return sheets


def _column_styles(worksheet: Element) -> dict[int, str | None]:
    """A cell names no style where its row or its column has the same."""
    styles: dict[int, str | None] = {}
    last = 0
    for column in worksheet.iter(f"{_SS}Column"):
        first = int(column.get(f"{_SS}Index", last + 1))
        last = first + min(int(column.get(f"{_SS}Span", 0)), _WIDEST_SPAN)
        styles |= dict.fromkeys(range(first, last + 1), column.get(f"{_SS}StyleID"))
    return styles


def _html_tables(text: str) -> dict[str, Sheet]:
    reader = _Tables()
    reader.feed(text)
    return {str(number): sheet for number, sheet in enumerate(reader.sheets, 1) if sheet.rows}


class _Tables(HTMLParser):
    """A cell that spans others stands in the first of them, as in a sheet."""

    def __init__(self) -> None:
        super().__init__()
        self.sheets: list[Sheet] = []
        self._line = self._column = self._next = 0
        self._covered: dict[int, int] = {}  # by column, down to which row
        self._is_in_cell = self._is_raised = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._is_raised = tag == "sup" or (self._is_raised and tag not in ("td", "th", "tr"))
        if tag == "table":
            self.sheets.append(Sheet())
            self._line, self._covered, self._is_in_cell = 0, {}, False
        elif tag in ("tr", "caption"):
            self._line, self._column, self._next = self._line + 1, 1, 1
            self._is_in_cell = tag == "caption"
        elif tag in ("td", "th"):
            spans = {name: int(n) for name, n in attrs if n and n.isdecimal() and len(n) < 6}
            while self._covered.get(self._next, 0) >= self._line > 0:
                self._next += 1
            self._column, self._is_in_cell = self._next, True
            self._next += min(spans.get("colspan", 1), _WIDEST_SPAN)
            last = self._line + spans.get("rowspan", 1) - 1
            self._covered |= dict.fromkeys(range(self._column, self._next), last)
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        self._is_raised &= tag != "sup"
        self._is_in_cell &= tag not in ("td", "th", "caption", "table")

    def handle_data(self, data: str) -> None:
        if not (self._is_in_cell and self.sheets and self._line):
            return
        rows = self.sheets[-1].rows
        before = rows.get(self._line, {}).get(self._column, "")
        if self._is_raised:
            marked = with_footnote_marks([(before, False), (data, True)])[len(before) :]
            data = marked if marked != data else f" {data}"
        if before or data.strip():
            rows.setdefault(self._line, {})[self._column] = before + data
