"""Encodings, archives, workbooks and limits."""

import datetime
import gzip
import io
import random
import zipfile
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wltlang import limits
from wltlang.data import Part, Request, read
from wltlang.data.bytes import files
from wltlang.data.table import body
from wltlang.diagnostics import WltError

TEXT = "région,age,q\nQuébec,50,0.1\nYukon,50,0.2\n"
ROWS = "region,age,q Québec,50,0.1 Yukon,50,0.2"


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(percent=False, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        if percent:
            sheet["B2"].number_format = "0.0%"
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_any_encoding_and_line_ending(reader, encoding, ending):
    assert reader.rows(TEXT.replace("\n", ending).encode(encoding)) == ROWS


def test_a_guessed_encoding_is_said_and_can_be_named(reader):
    content = "region,q\nŁódź,0.1\nOpole,0.2".encode("cp1250")
    assert [warning.code for warning in reader(content).warnings] == ["W501"]
    assert reader.rows(content, encoding="cp1250") == "region,q Łódź,0.1 Opole,0.2"
    assert reader.error(content, encoding="rot13").code == "E506"


def test_a_stray_byte_in_utf8_names_its_line(reader):
    found = reader.error(TEXT.encode() + b"Montr\xe9al,50,0.3")
    assert (found.code, found.span.line) == ("E506", 4)


def test_archives(reader):
    assert reader.rows(gzip.compress(TEXT.encode())) == ROWS
    assert (
        reader.rows(zipped({"1.csv": TEXT, "1_MetaData.csv": "", "__MACOSX/._1.csv": ""})) == ROWS
    )
    several = zipped({"stats/a.csv": "age,q\n1,1", "stats/b.csv": TEXT})
    assert reader.error(several).fix == 'choose one: `sheet = "stats/a.csv"`'
    assert reader.rows(several, sheet="b.csv") == ROWS
    book = workbook(one=[["age", "q"], [1, 0.5]], two=[["age", "q"], [2, 0.5]])
    assert reader.rows(zipped({"book.xlsx": book}), sheet="two") == "age,q 2,0.5"


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(TEXT.encode())[:-12],
        zipped({"a.csv": TEXT})[:-30],
        zipped({}),
        workbook(one=[["age", "q"], [1, 0.5]])[:-200],
        zipped({"xl/workbook.xml": "<workbook"}),
        b"\xd0\xcf\x11\xe0" + bytes(600),
        b"%PDF-1.7",
        bytes(range(256)),
    ],
    ids=range(8),
)
def test_a_damaged_or_foreign_file_is_named_as_such(reader, content):
    assert reader.error(content).code in ("E503", "E506")


def test_a_missing_file_suggests_its_neighbour(reader):
    path = reader.write(TEXT).with_name("tabel.csv")
    with pytest.raises(WltError, match=r"E501.*\nhelp: did you mean `table.csv`"):
        read(Request((Part(path),)))


def test_the_only_sheet_with_a_table_is_taken(reader):
    table = [["age", "q"], [50, 1.234], [51, "0,5"]]
    assert reader.rows(workbook(Cover=[["Rates"]], Rates=table)) == "age,q 50,1.234 51,0.5"
    assert reader.rows(workbook(Men=table, Women=table), sheet="women").count("female") == 2
    assert reader.error(workbook(Men=table, Women=table)).code == "E504"
    assert reader.error(workbook(Men=table), sheet="Man").fix.endswith('`sheet = "Men"`')


def test_an_opendocument_sheet(reader):
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    number = '<table:table-cell office:value-type="float" office:value="{}"/>'
    rows = (text.format("age") + text.format("q"), number.format(50) + number.format(0.5))
    cells = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f'<table:table table:name="a">{cells}</table:table>',
    }
    assert reader.rows(zipped(parts)) == "age,q 50,0.5"


def test_an_excel_97_workbook(reader):
    """Written with xlwt: a cover, a sheet with merged headings, and one with a date for an age."""
    content = Path(__file__).with_name("life_table.xls").read_bytes()
    assert reader.rows(content, sheet="2020") == (
        "sex,year,age,qx,lx male,2020,0,0.004,100000 male,2020,1,0.0003,99600 "
        "female,2020,0,0.003,100000 female,2020,1,0.0002,99700"
    )
    assert reader.error(content).message.endswith("2 sheets: `2020`, `Spoilt`")
    found = reader.error(content, sheet="Spoilt")
    assert (found.code, found.span.line) == ("E522", 3)


def test_a_group_that_became_a_date_cell(reader):
    found = reader.error(workbook(a=[["age", "q"], [0, 0.1], [datetime.date(2024, 1, 4), 0.2]]))
    assert (found.code, found.span.line) == ("E522", 3)
    assert "`1-4`" in found.message


def test_cells_shown_as_percentages_are_not_divided_again(reader):
    table = [["age", "p (%)"], [50, 0.5]]
    shown = reader(workbook(percent=True, a=table))
    assert (shown.columns["p"].values.item(), shown.warnings) == (0.5, ())
    assert reader(workbook(a=table)).columns["p"].values.item() == 0.005


@pytest.mark.parametrize(
    "pack",
    [gzip.compress, lambda text: zipped({"a.csv": text}), lambda x: zipped({"content.xml": x})],
    ids=["gzip", "zip", "workbook"],
)
def test_an_archive_packed_past_the_limit_is_refused(reader, pack, monkeypatch):
    monkeypatch.setattr(files, "_TRUSTED_BYTES", 100_000)
    found = reader.error(pack(b"age,q\n" + b"50,0.1\n" * 500_000))
    assert (found.code, "250 times" in found.message) == ("E502", True)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda text: zipped({"a.csv": text})])
def test_a_file_past_the_size_limit_is_refused_before_its_end(reader, pack, monkeypatch):
    monkeypatch.setattr(files, "_TRUSTED_BYTES", 10_000)
    monkeypatch.setattr(limits, "DATA_BYTES", 1_500_000)
    draw = random.Random(1).random
    # Had half of it been read, the open quotation would be the error.
    rows = ["id,q", *(f"r{i},{draw():.3f}" for i in range(200_000))]
    rows[60_000] = '"'
    assert reader.error(pack("\n".join(rows).encode())).code == "E502"


def test_other_limits(reader, monkeypatch):
    assert "line of over" in reader.error("age,q\n" + "1" * 2_000_000).message
    sparse = "".join(f"r{i % 700},c{i % 701},s{i % 703},1\n" for i in range(2_500))
    assert "spans" in reader.error("a,b,c,n\n" + sparse, axes=("a", "b", "c")).message
    monkeypatch.setattr(body, "KEPT_CELLS", 5)
    assert "cells to keep" in reader.error(TEXT).message


CELLS = ["age", "sex", "year", "q", "Total", "male", "F", "50", "15-19", "2020", "0.5", "1,5", "%"]
CELLS += ["", "", ":", '"', "x", "2020-01", "unit", "month", "OBS_VALUE", "9-May", "q_m", "q_f"]


@settings(max_examples=400)
@given(st.lists(st.lists(st.sampled_from(CELLS), max_size=4), max_size=6), st.sampled_from(",;\t "))
def test_any_grid_is_read_or_refused_with_a_fix(reader, rows, separator):
    try:
        assert reader.rows("\n".join(map(separator.join, rows)).encode())
    except WltError as problem:
        assert problem.diagnostics[0].fix
