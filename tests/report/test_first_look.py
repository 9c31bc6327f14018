"""What `run` shows by default: short reports, helper tables, and headlines on a terminal."""

import json

import pytest
from click import testing

from tests.conftest import ROOT, invoke
from tests.report.specs import SMALL

LONG = """
title = "Many years"
table t: measures {
  years = 2000..2100
  GDP_perHead = year * 2
}
report r { headlines = t.GDP_perHead[year 2050] }
expect t.GDP_perHead[year 2000] = 1
"""
HELPED = """
table steps: measures {
  helper = true
  years = 2000..2100
  x = year * 2
}
table t: measures { y = steps.x[year 2001] }
report r { charts = none }
"""


@pytest.fixture
def terminal(monkeypatch):
    monkeypatch.setattr(testing._NamedTextIOWrapper, "isatty", lambda self: True)
    monkeypatch.setenv("LINES", "24")
    monkeypatch.setenv("COLUMNS", "120")


@pytest.mark.parametrize("spec", sorted((ROOT / "specs").glob("*.wlt")), ids=lambda p: p.stem)
def test_a_bundled_spec_prints_at_most_sixty_lines(spec):
    few = ["--set=model.paths = 20", "--set=blocks.paths = 20"] * (spec.stem == "us_longevity")
    few += ["--set=runs = 20"] * (spec.stem == "pension_reform")
    result = invoke("run", spec, *few)
    assert result.exit_code == 0 and 20 < len(result.stdout.splitlines()) <= 60


def test_a_long_run_on_a_terminal_opens_with_its_headlines(project, terminal):
    result = project.run(LONG)
    lines = result.stdout.splitlines()
    assert result.exit_code == 1 and len(lines) < 20
    assert lines[3:5] == ["GDP_perHead (Year 2050)", "  4,100"]
    assert "FAILED expect" in result.stdout and "--table NAME" in lines[-1]
    for arguments in (["--all"], ["--table", "t"], ["--format", "text"]):
        assert "4,200" in project.run(LONG, *arguments).stdout


def test_a_short_run_on_a_terminal_is_whole_and_says_what_its_report_leaves_out(small, terminal):
    text = small("report r { measures = e }").stdout
    assert "life expectancy" in text and "too long" not in text and "--all" in text
    assert "survivors" in small("report r { measures = e }", "--all").stdout


def test_a_helper_is_computed_and_not_shown(project):
    out = project.folder / "out"
    assert "2100" not in project.run(HELPED).stdout
    assert project.run(HELPED, "--format", "csv").stdout == "scenario,y\nbase,4002.0\n"
    assert list(json.loads(project.run(HELPED, "--format", "json").stdout)) == ["t"]
    assert len(project.table(HELPED, "steps")) == 101
    assert "2100" in project.run(HELPED.replace("charts = none", "tables = steps")).stdout
    assert "2100" in project.run(HELPED, "--set", "steps.helper = false").stdout
    project.run(HELPED, "--out", out)
    assert [path.name for path in out.glob("*.csv")] == ["t.csv"]
    assert "(2 tables)" in invoke("run", "--verify", out / "record.json").stdout


def test_a_column_may_still_be_called_helper(project):
    table = project.table("table t: measures {\n helper = 3\n x = 1\n}")
    assert table.iloc[0].tolist() == ["base", 3, 1]


def test_headings_keep_the_spelling_of_a_name(project):
    assert project.run("table ewl_by_EU27: measures { x = 1 }").stdout.startswith("ewl_by_EU27\n")


def test_a_spec_s_own_report_comes_before_an_included_one(project):
    project.write("other.wlt", f'wlt 1\n{SMALL}\nreport theirs {{ title = "Theirs" }}')
    assert project.run('include "other.wlt"').stdout.startswith("Theirs")
    assert project.run('include "other.wlt"\nreport r { title = "Ours" }').stdout.startswith("Ours")
