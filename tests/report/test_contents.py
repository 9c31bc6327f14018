"""The `report` and `layout` blocks."""

import pytest

from tests.conftest import invoke

BRIEF = """
report brief {
  title = "A brief"
  tables = survivors, t
  measures = q, l
  decimals = cases {
    measure q: 2
    otherwise: 1
  }
  select = [scenario base, year 2020]
}
layout survivors {
  table = t
  title = "Who is left"
  select = [scenario more, year 2030, age 61..62]
  measures = l
  rows = age
  columns = sex
  note = "Of a thousand."
}
"""


def words(result):
    assert result.exit_code == 0, result.output
    return [line.split() for line in result.stdout.splitlines()]


def test_a_report_chooses_tables_rows_columns_decimals_and_titles(small):
    lines = words(small(BRIEF))
    assert lines[0] == ["A", "brief"]
    start = lines.index(["Age", "Male", "Female"])
    assert lines[start + 1 : start + 4] == [["61", "900.0", "950.0"], ["62", "810.0", "902.5"], []]
    assert lines.index(["Who", "is", "left"]) < lines.index(["Note:", "Of", "a", "thousand."])
    start = lines.index(["Age", *["60", "61", "62"] * 2])
    assert [line[:3] for line in lines[start + 1 : start + 4]] == [
        ["q", "0.10", "0.10"],
        ["l", "1,000.0", "900.0"],
        [],
    ]


def test_what_the_cells_share_is_said(small):
    assert "Survivors. 2030, scenario more" in small(BRIEF).stdout


def test_a_report_changes_no_tidy_output(small):
    assert small(BRIEF, "--format", "csv").stdout == small("", "--format", "csv").stdout


def test_a_table_asked_for_is_shown_though_the_report_omits_it(small):
    more = "table u: measures {\n x = 6 * 7\n}\nreport r {\n tables = t\n}\n"
    assert ["base", "42"] not in words(small(more))
    assert ["base", "42"] in words(small(more, "--table", "u"))


def test_a_layout_of_a_scenario_left_out_is_passed_over(small):
    output = small(BRIEF, "--scenario", "base").stdout
    assert "Who is left" not in output
    assert "1,000.0" in output


def test_one_of_several_reports_is_chosen(small):
    two = 'report a {\n title = "First"\n}\nreport b {\n title = "Second"\n}\n'
    assert words(small(two, "--report", "b"))[0] == ["Second"]
    assert small(two, "--format", "csv").exit_code == 0
    assert "[E840]" in small(two).stderr
    assert "there is no report `c`" in small(two, "--report", "c").stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("tables = tt", "there is no table or layout `tt`"),
        ("tables = death", "there is no table or layout `death`"),
        ("tables = t, t", "`t` is listed twice"),
        ("charts = people", "there is no table or decrement or assumption `people`"),
        ("rows = age\n columns = age", "`age` is listed twice"),
        ("rows = ages", "did you mean `age`?"),
        ("measures = ewl", "`t` has no measure `ewl`"),
        ("select = [year 2025]", "`t` has no year 2025"),
        ("select = [scenario mor]", "did you mean `more`?"),
        ("select = [region north]", "`t` has no axis `region`"),
        ("decimals = 99", "less than or equal to 15"),
        ("decimals = cases { measure x: 1 }", "`t` has no measure `x`"),
        ("decimals = cases { age 60: 1 }", "expected measures"),
        ("headlines = t.e[male]", "figures, not one"),
        ('template = "missing.html.j2"', "there is no file"),
    ],
)
def test_check_finds_what_is_wrong_with_a_report(small, project, line, message):
    result = small(f"report r {{\n {line}\n}}\n")
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
    assert message in invoke("check", project.spec).stderr


def test_headlines_are_the_last_year_at_the_first_age(small):
    # With q = 10% at ages 60 to 63 and none left after 64, e is 0.5 + 0.9 + 0.81 + 0.729 + 0.6561.
    line = next(x for x in small("", "--format", "markdown").stdout.splitlines() if "Life" in x)
    assert "age 60, 2030, scenario base): Male 3.6 years; Female 4.0 years" in line


def test_stated_headlines(small):
    more = """
let extra_work = t.p[scenario more, male, year 2030, age 60] - t.p[male, year 2030, age 60]
report r {
  headlines = t.l[female, year 2020, age 61], extra_work
}
"""
    output = small(more, "--format", "markdown").stdout
    assert "- **Survivors** (Female, year 2020, age 61): 950\n- **extra_work**: 10" in output
    assert r"Stands for t.p\[scenario more, male" in output


def test_assumptions_in_plain_words(small):
    output = small("", "--format", "markdown").stdout
    for sentence in (
        "People aged 60 to 64, who leave by “death”. Life tables start from 1,000 people.",
        "After 2020 it stays at its last observed values. Source: The registrar",
        "Everyone: moves in a straight line to the last observed value + 10 points by 2030.",
        "**more**. After 2020 “work” follows the schedule “rise”.",
    ):
        assert sentence in output
