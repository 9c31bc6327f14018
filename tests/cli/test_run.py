import json
import subprocess
import sys

import pytest

from tests.conftest import ROOT, invoke, table_of

CANADA = ROOT / "specs" / "canada.wlt"


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("13.04 = 13.0", 0),
        ("13.05 = 13.0", 0),
        ("13.06 = 13.0", 1),
        ("13.006 = 13.00", 1),
        ("13.4 = 13", 0),
        ("-0.104 = -0.10", 0),
        ("0.4484 = 44.8%", 0),
        ("0.4486 = 44.8%", 1),
        ("0.4499 = 44.8% within 0.2 pp", 0),
        ("0.4501 = 44.8% within 0.2 pp", 1),
        ("1019 = 1000 within 2%", 0),
        ("1021 = 1000 within 2%", 1),
        ("1000.03 = 1000 within 0.02", 1),
        ("0.1 + 0.2 = 3 / 10", 0),
        ("1 / 0 = 1 within 1000", 1),
    ],
)
def test_an_expect_sets_the_exit_code(project, line, code):
    result = project.run(f"expect {line}")
    assert (result.exit_code, "FAILED" in result.stdout) == (code, bool(code))


def test_a_failed_expect_leaves_the_csv_clean(project):
    text = "table t: measures { x = 1 / 3 }\nexpect t.x = 2"
    result = project.run(text, "--table", "t", "--format", "csv")
    assert (result.exit_code, result.stdout) == (1, "scenario,x\nbase,0.3333333333333333\n")
    assert "FAILED" in result.stderr


def test_the_columns_and_scenarios_of_a_cohort_table():
    t = table_of(CANADA, "cohort")
    measures = "l q L e p f n F r ewl enl ewf enf ewl_share enl_share enf_share"
    assert list(t.columns) == ["scenario", "sex", "born", "age", *measures.split()]
    assert list(t.scenario.unique()) == [
        "base",
        "more_work",
        "less_work",
        "no_gains",
        "more_work_no_gains",
    ]
    assert len(t) == 5 * 2 * 7 * 6
    assert set(table_of(CANADA, "cohort", "--scenario", "no_gains").scenario) == {"no_gains"}


def test_an_empty_cell_is_null_in_json():
    result = invoke(
        "run", CANADA, "--table", "period", "--format", "json", "--set", "period.ages = 50, 75, 95"
    )
    last = json.loads(result.stdout)[-1]
    assert (last["age"], last["ewl"], last["ewf"]) == (95, 0, None)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (("run", CANADA, "--table", "cohrt"), "did you mean `cohort`"),
        (("run", CANADA, "--scenario", "more"), "more_work"),
        (("run", CANADA, "--format", "pdf"), "csv"),
        (("run", CANADA.with_name("canda.wlt")), "did you mean `canada.wlt`"),
        (("run", ROOT), "is a folder"),
        (("rn",), "No such command"),
    ],
)
def test_a_wrong_call(arguments, said):
    result = invoke(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert said in result.stderr


def test_check_reports_on_each_spec_and_judges_no_expect(project):
    failing = project.write("a.wlt", "wlt 1\nexpect 1 = 2")
    assert invoke("check", CANADA, failing).exit_code == 0
    result = invoke("check", CANADA, project.write("b.wlt", "wlt 1\nlet a = b"), "--format", "json")
    (found,) = json.loads(result.stdout)
    assert (result.exit_code, found["code"], found["line"], found["column"]) == (2, "E200", 2, 9)


@pytest.mark.parametrize(
    ("arguments", "unused"),
    [
        (["--help"], {"numpy", "pydantic", "lark"}),
        (["--version"], {"numpy", "pydantic", "lark"}),
        (["run", "tests/bad/E100_syntax.wlt"], set()),
        (["run", "specs/canada.wlt"], set()),
    ],
)
def test_start_up_is_light(arguments, unused):
    command = [sys.executable, "-X", "importtime", "-m", "wltlang", *arguments]
    result = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "click" in imported
    assert imported.isdisjoint({"pandas", "xarray", "scipy", "matplotlib", *unused})


def test_set_still_judges_the_expects_whose_rows_it_leaves():
    result = invoke("run", CANADA, "--set", "period.years = 2006", "--set", "death.future = hold")
    assert (result.stderr.count("[W405]"), result.stdout.count(" expect ")) == (1, 4)
