import openpyxl
import pandas as pd
import pytest

from tests.report.specs import NO_CHARTS
from tests.report.test_contents import BRIEF
from wltlang.report.documents import workbook


@pytest.mark.parametrize("name", ["period", "cohort"])
def test_a_sheet_holds_the_numbers_of_its_csv_file(canada, name):
    sheet = pd.read_excel(canada / "tables.xlsx", name, engine="calamine")
    pd.testing.assert_frame_equal(sheet, pd.read_csv(canada / f"{name}.csv"), rtol=1e-12)


def test_formats_frozen_headers_and_assumptions(canada):
    book = openpyxl.load_workbook(canada / "tables.xlsx")
    assert book.sheetnames == ["period", "cohort", "Assumptions", "Key", "Checks"]
    formats = {
        head.value: cell.number_format for head, cell in zip(*book["period"]["1:2"], strict=True)
    }
    assert [formats[name] for name in ("year", "l", "q", "p")] == [
        "General",
        "#,##0",
        "#,##0.00000",
        "#,##0.0%",
    ]
    assert book["period"].freeze_panes == "E2"
    death = next(row for row in book["Assumptions"].values if row[1] == "death")
    assert "Kannisto curve fitted to ages 75–85" in death[2]
    assert "SEDAP paper 247" in death[3]


def test_a_layout_has_a_sheet_as_it_is_shown(small, project):
    small(BRIEF, "--out", project.folder / "out", "--set", "brief.charts = none")
    sheet = openpyxl.load_workbook(project.folder / "out" / "tables.xlsx")["survivors"]
    assert [cell.value for cell in sheet[4]] == ["Age", "Male", "Female"]
    assert [cell.value for cell in sheet[6]] == ["62", pytest.approx(810), pytest.approx(902.5)]
    assert sheet["C6"].number_format == "#,##0.0"


def test_a_long_table_goes_on_in_another_sheet(small, project, monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 11)
    small(NO_CHARTS, "--out", project.folder / "out")
    sheets = pd.read_excel(project.folder / "out" / "tables.xlsx", None, engine="calamine")
    assert [len(sheets[name]) for name in ("t", "t-2", "t-3")] == [10, 10, 4]
