"""`wltlang data`, and the `data` block's properties as a spec writes them."""

import re

import pytest

from tests.conftest import ROOT, invoke
from tests.data.test_files import workbook

SURVEY = """\
    Region;Sex;Age group;Year;Rate (%)
    North;Men;15 to 24 years;2020;50,5
    North;Men;15 to 19 years;2020;40
    North;Men;20 to 24 years;2020;61
    =South;Men;15 to 19 years;2020;..
    =South;Men;20 to 24 years;2020;70
"""


@pytest.fixture
def survey(project, monkeypatch):
    monkeypatch.chdir(project.folder)
    return project.write("2020 survey.csv", SURVEY).name


def test_summary(survey):
    assert invoke("data", survey).stdout.split("\n") == [
        "file      2020 survey.csv",
        "format    table: rows and columns, read by the general rules",
        "axes      region  North, =South",
        "          sex     male",
        "          age     15-19, 20-24",
        "values    rate  value, from 0.4 to 0.7",
        "constant  year  2020",
        'gaps      rate  1 of 4 cells; the first is male, age 15, region "=South" (line 5)',
        "notes     `rate` is divided by 100, as its unit says",
        "          left out, since finer age groups overlap them: `15-24`",
        "",
        "data data_2020_survey {",
        '  file = "2020 survey.csv"',
        "}",
        "",
    ]


def test_tidy_rows_keep_text_inert_and_read_back_the_same(survey, project):
    rows = invoke("data", survey, "--format", "csv").stdout
    assert rows.split() == [
        "region,sex,year,age,rate",
        "North,male,2020,15-19,0.4",
        "North,male,2020,20-24,0.61",
        "'=South,male,2020,20-24,0.7",
    ]
    assert invoke("data", project.write("again.csv", rows), "--format", "csv").stdout == rows


def test_the_block_can_be_pasted(survey, project):
    shown = invoke("data", survey, "--rows", "region North, age 15-24", "--set", 'p = "Rate (%)"')
    block = shown.stdout[shown.stdout.index("\ndata ") :]
    result = project.run(f"{block}\nexpect data_2020_survey.P[male, age 17] = 50.5%")
    assert result.exit_code == 0, result.output


@pytest.mark.parametrize(
    ("rows", "ages"),
    [
        ("age 15..24", "15-19 20-24"),
        ('age "15 to 24 years"', "15-24"),
        ("age 15-19, 22", "15-19 20-24"),
    ],
)
def test_a_range_takes_the_finest_groups_and_a_group_itself(survey, rows, ages):
    shown = invoke("data", survey, "--rows", f"{rows}, male, region North", "--format", "csv")
    assert [line.split(",")[2] for line in shown.stdout.split()[1:]] == ages.split()


def test_a_workbook_shows_its_first_table_and_lists_the_others(tmp_path):
    table = [["age", "q"], [50, 0.1], [51, 0.2]]
    (path := tmp_path / "book.xlsx").write_bytes(workbook(a=table, b=table))
    assert "choose with --sheet from `a`, `b`" in invoke("data", path).stdout
    assert 'sheet = "b"' in invoke("data", path, "--sheet", "b").stdout
    undecided = invoke("data", path, "--format", "csv")
    assert (undecided.exit_code, undecided.stdout) == (2, "")
    assert '--sheet "a"' in undecided.stderr


def test_listed_sheets_are_stacked(project):
    sheets = {
        year: [["age", "q"], [50, q], [51, 0.5]] for year, q in (("2020", 0.1), ("2021", 0.2))
    }
    (project.folder / "book.xlsx").write_bytes(workbook(**sheets))
    spec = """
        data d {
          file = "book.xlsx"
          sheet = "2021", "2020"
        }
        expect d[year 2020, age 50] = 0.10
        expect d[year 2021, age 50] = 0.20
    """
    assert project.run(spec).exit_code == 0
    assert "no sheet `2022`" in project.error(spec.replace('"2020"', '"2022"'))


def test_the_block_is_named_without_accents(project):
    shown = invoke("data", project.write("décès 2000-2023.csv", "age,q\n50,0.1")).stdout
    assert "data deces_2000_2023 {" in shown


def test_the_block_renames_an_axis_that_results_need(project):
    shown = invoke("data", project.write("a.csv", "scenario,age,q\nlow,50,.1\nhigh,50,.2")).stdout
    assert 'variant = "scenario"' in shown
    block = shown[shown.index("\ndata ") :]
    assert project.run(f"{block}\nexpect a[variant high, age 50] = 0.2").exit_code == 0


def test_a_missing_value_is_an_error_only_where_it_is_needed(project):
    project.write("q.csv", "age,q\n50,0.1\n51,0.2\n52,x\n53,0.4")
    spec = """
        data d {{ file = "q.csv" }}
        decrement death {{ probability = d }}
        population p {{
          ages = {}
          decrements = death
        }}
        table t: life {{
          population = p
          years = 2020
        }}
    """
    assert project.run(spec.format("50..51")).exit_code == 0
    assert "q.csv:4:1" in project.error(spec.format("50..53"))


def test_an_unstated_percentage_is_an_error_that_suggests_dividing(project):
    project.write("p.csv", "age,p\n50,81.5\n51,80")
    spec = """
        data d { file = "p.csv" }
        assumption work { share = d }
        expect work[age 50] = 81.5%
    """
    assert "/ 100" in project.error(spec)


def test_the_summary_in_the_docs_is_what_is_printed(project, monkeypatch):
    page = (ROOT / "docs" / "data.md").read_text("utf-8")
    table, shown = re.search(r"csv survey.csv\n(.*?)```.*?```text\n(.*?)```", page, re.S).groups()
    monkeypatch.chdir(project.folder)
    assert invoke("data", project.write("survey.csv", table).name).stdout == shown
