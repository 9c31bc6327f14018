"""`tables.xlsx`: a tidy sheet for each table, a sheet for each layout, and the assumptions."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from io import BytesIO
from itertools import islice
from pathlib import Path
from typing import Any

import xlsxwriter

from wltlang.engine.results import Key, Results, TableResult
from wltlang.report.documents.assumptions import Group
from wltlang.report.documents.names import Names
from wltlang.report.escapes import plain
from wltlang.report.figures import Style
from wltlang.report.rendering import check_of
from wltlang.report.tables.contents import Shown, contents_of
from wltlang.report.tables.folding import corner
from wltlang.report.tables.layout import View, view_of
from wltlang.report.tables.tidy import header_of, rows_of

SHEET_ROWS = 1_048_576
_SHEET_COLUMNS = 16_384
_CELL_CHARACTERS = 32_767
_OWN_SHEETS = ("Assumptions", "Key", "Checks", "History")  # Excel reserves the last


def workbook(
    results: Results,
    contents: Sequence[Shown],
    assumptions: Sequence[Group],
    scratch: Path | None = None,
) -> bytes:
    """Sheets wait in files in `scratch` until they are packed."""
    file = BytesIO()
    book = _Book(file, results.model.title, scratch)
    styles = {shown.table.name: shown.styles for shown in contents_of(results, None)}
    for shown in contents:
        if shown.name == shown.table.name:
            styles[shown.name] = styles.get(shown.name, {}) | shown.styles
    key = []
    tables = results.shown | {shown.table.name: shown.table for shown in contents}
    for name, table in tables.items():
        sheet = book.tidy(table, styles.get(name, {}))
        key += [(sheet, column, symbol.meaning) for column, symbol in table.symbols.items()]
        notes = {"(title)": table.block.title, "(source)": table.block.source}
        key += [
            (sheet, *pair) for pair in (notes | {"(note)": table.block.note}).items() if pair[1]
        ]
    for shown in contents:
        if shown.name != shown.table.name:
            book.arranged(view_of(shown))
    statements = [
        (one.keyword, one.name, "\n".join(map(plain, one.sentences)), one.source, one.note)
        for group in assumptions
        for one in group.statements
    ]
    header = {"block": 13, "name": 20, "assumption": 90, "source": 40, "note": 40}
    book.prose("Assumptions", header, statements)
    book.prose("Key", {"sheet": 20, "column": 16, "meaning": 70}, key)
    if checks := [check_of(verdict) for verdict in results.verdicts]:
        rows = [
            ("ok" if check.holds else "FAILED", check.claim, verdict.found, check.place)
            for check, verdict in zip(checks, results.verdicts, strict=True)
        ]
        book.prose("Checks", {"verdict": 10, "expect": 80, "found": 16, "where": 30}, rows)
    book.close()
    return file.getvalue()


def _fitting(text: str) -> str:
    """Excel counts in units of UTF-16, of which some characters take two."""
    units = text.encode("utf-16-le")
    if len(units) // 2 < _CELL_CHARACTERS:
        return text
    notice = f" … [cut to fit a cell: the whole text has {len(text):,} characters]"
    return units[: 2 * (_CELL_CHARACTERS - len(notice))].decode("utf-16-le", "ignore") + notice


def _number_format(places: int, suffix: str, is_grouped: bool) -> str:
    whole = "#,##0" if is_grouped else "0"
    digits = f"{whole}.{'0' * places}" if places else whole
    return f"{digits}%" if suffix else digits


class _Book:
    """Text goes in only by `write_string`, which never makes a formula or a link of it."""

    def __init__(self, file: BytesIO, title: str, scratch: Path | None) -> None:
        options = {"constant_memory": True, "use_zip64": True, "tmpdir": scratch}
        self._book = xlsxwriter.Workbook(file, options)
        # With a fixed date, the same results make the same bytes.
        self._book.set_properties({"title": plain(title), "created": datetime(2000, 1, 1)})
        self._names = Names(31, _OWN_SHEETS)
        self._formats: dict[tuple[tuple[str, object], ...], Any] = {}

    def close(self) -> None:
        try:
            self._book.close()
        except xlsxwriter.exceptions.FileCreateError as problem:
            raise problem.args[0] from None

    def _format(self, **settings: object) -> Any:
        if (key := tuple(settings.items())) not in self._formats:
            self._formats[key] = self._book.add_format(settings)
        return self._formats[key]

    def _put(self, sheet: Any, row: int, column: int, cell: Key, form: Any = None) -> None:
        if isinstance(cell, str):
            text = _fitting("\n".join(map(plain, cell.split("\n"))))
            # XlsxWriter takes `<r>…</r>` for rich text of its own making, and copies it unescaped.
            if text.startswith("<r>") and text.endswith("</r>"):
                text += " "
            sheet.write_string(row, column, text, form)
        elif cell is not None and math.isfinite(cell):
            sheet.write_number(row, column, cell, form)

    def tidy(self, table: TableResult, styles: dict[str, Style]) -> str:
        """A table too long for one sheet goes on in the next. Gives the name of the first."""
        header, rows = header_of(table), rows_of(table)
        forms = [
            self._format(
                num_format=_number_format(style.places, style.suffix, bool(style.separator))
            )
            if (style := styles.get(name)) and style.places is not None
            else None
            for name in header
        ]
        names: list[str] = []
        while (chunk := list(islice(rows, SHEET_ROWS - 1))) or not names:
            names.append(self._names.claim(table.name))
            sheet = self._book.add_worksheet(names[-1])
            for column, name in enumerate(header):
                cells = [row[column] for row in chunk[:: 1 + len(chunk) // 2000]]
                style = replace(styles[name], in_millions=False) if name in styles else None
                texts = (style(x) if style and isinstance(x, float) else str(x) for x in cells)
                widest = max(len(name) + 3, *map(len, texts), 0 if forms[column] else 8)
                sheet.set_column(column, column, min(widest + 3, 60))
                self._put(sheet, 0, column, name, self._format(bold=True, bottom=1))
            for number, row in enumerate(chunk, 1):
                for column, cell in enumerate(row):
                    self._put(sheet, number, column, cell, forms[column])
            sheet.freeze_panes(1, len(table.keys))
            sheet.autofilter(0, 0, len(chunk), len(header) - 1)
            sheet.repeat_rows(0)
        return names[0]

    def arranged(self, view: View) -> None:
        """A layout as the page shows it. One too large for a sheet has only its tidy form."""
        height = sum(len(g.rows) + len(g.sections) + len(g.across) + 2 for g in view.grids)
        breadth = max(len(grid.down) + len(grid.columns) for grid in view.grids)
        sheet, bold = (
            self._book.add_worksheet(self._names.claim(view.name)),
            self._format(bold=True),
        )
        sheet.set_column(0, min(breadth, _SHEET_COLUMNS) - 1, 13)
        self._put(sheet, 0, 0, view.title, bold)
        if height + 2 > SHEET_ROWS or breadth > _SHEET_COLUMNS:
            self._put(sheet, 1, 0, f"This layout is too large for a sheet: see {view.table}.")
            return
        self._put(sheet, 1, 0, view.about)
        sheet.freeze_panes(3 + len(view.grids[0].across), len(view.grids[0].down))
        line = 2
        for grid in view.grids:
            self._put(sheet, line, 0, grid.caption, bold)
            for labels, heads in zip(corner(grid), grid.heads, strict=True):
                line += 1
                texts = [text for head in heads for text in (head.text, *[""] * (head.span - 1))]
                for column, text in enumerate((*labels, *texts)):
                    align = "left" if column < len(labels) else "right"
                    self._put(sheet, line, column, text, self._format(bold=True, align=align))
            for section in grid.sections:
                if section.heading:
                    line += 1
                    self._put(sheet, line, 0, section.heading, self._format(italic=True))
                for row in section.rows:
                    line += 1
                    for column, label in enumerate(row.labels):
                        self._put(sheet, line, column, label)
                    for i, (text, value) in enumerate(zip(row.cells, row.values, strict=True)):
                        self._put(sheet, line, len(row.labels) + i, value, self._like(text))
            line += 2

    def _like(self, text: str) -> Any:
        """The number format that shows a figure as this text does."""
        if text.endswith(" M"):
            return self._format(num_format='#,##0.0,," M"')
        digits = text.rstrip("% p")
        if "e" in digits:
            return None
        places = len(digits.partition(".")[2])
        is_year = len(digits) == 4 and digits.isdigit()
        return self._format(num_format=_number_format(places, text[len(digits) :], not is_year))

    def prose(self, name: str, widths: dict[str, int], rows: Sequence[Sequence[Key]]) -> None:
        sheet = self._book.add_worksheet(name)
        for column, (heading, width) in enumerate(widths.items()):
            sheet.set_column(column, column, width)
            self._put(sheet, 0, column, heading, self._format(bold=True, bottom=1))
        for number, row in enumerate(rows, 1):
            for column, cell in enumerate(row):
                self._put(sheet, number, column, cell, self._format(text_wrap=True, valign="top"))
        sheet.freeze_panes(1, 0)
