"""Against Denton, Feaver and Spencer, Cohort Working Life Tables for Older Canadians."""

from pathlib import Path

import pandas as pd
import pytest

from tests.conftest import ROOT, invoke, table_of

SPEC = ROOT / "specs" / "canada.wlt"
DATA = Path(__file__).parent / "data"


def beside_the_appendix(basis):
    ours = table_of(SPEC, basis, "--scenario", "base", "--set", f"{basis}.ages = 50..85")
    if basis == "cohort":
        ours["year"] = ours.born + 50
    printed = pd.read_csv(DATA / "appendix_tables.csv").query("basis == @basis")
    both = printed.merge(ours, on=["sex", "year", "age"], suffixes=("_printed", ""))
    assert (both.table.nunique(), len(both)) == (14, 14 * 36)
    return both


@pytest.mark.parametrize(
    ("basis", "measure", "oldest", "margin"),
    [
        ("period", "e", 75, 0.15),
        ("period", "ewl", 75, 0.02),
        ("period", "ewf", 60, 0.02),
        ("period", "ewf", 75, 0.15),
        ("cohort", "e", 75, 0.45),
        ("cohort", "ewl", 75, 0.15),
        ("cohort", "ewf", 60, 0.35),
    ],
)
def test_appendix_tables(basis, measure, oldest, margin):
    both = beside_the_appendix(basis).query("age <= @oldest")
    assert (both[measure] - both[f"{measure}_printed"]).abs().max() <= margin


def test_the_gaps_that_the_docs_give():
    page = (ROOT / "docs" / "agreement" / "life-tables.md").read_text("utf-8")
    for basis in ("period", "cohort"):
        both = beside_the_appendix(basis)
        for measure in ("e", "ewl", "ewf"):
            gaps = (both[measure] - both[f"{measure}_printed"]).abs()
            largest = " | ".join(f"{gaps[both.age <= age].max():.2f}" for age in (60, 75, 85))
            assert f"| {basis} | `{measure}` | {largest} |" in page


def test_period_columns_that_need_no_unprinted_age():
    both = beside_the_appendix("period").query("age < 85")
    for measure, margin in {"l": 3, "L": 3, "f": 2, "n": 3, "F": 2, "q": 0, "p": 0}.items():
        assert (both[measure] - both[f"{measure}_printed"]).abs().max() <= margin, measure
    assert (both.r - both.r_printed)[both.age <= 70].abs().max() <= 0.001


@pytest.mark.parametrize(("ours", "theirs"), [("more_work", "MH"), ("less_work", "ML")])
def test_scenarios_move_working_life_as_printed(ours, theirs):
    def moves(frame, scenario, base):
        ewl = frame.query("age == 50").pivot(
            index=["sex", "born"], columns="scenario", values="ewl"
        )
        return ewl[scenario] - ewl[base]

    printed = moves(pd.read_csv(DATA / "scenario_tables.csv"), theirs, "MM")
    found = moves(table_of(SPEC, "cohort"), ours, "base").loc[printed.index]
    assert len(found) == 4
    assert (found - printed).abs().max() <= 0.15


def test_the_spec_meets_its_own_expects():
    result = invoke("run", SPEC)
    assert result.exit_code == 0
    assert result.stdout.count("ok     expect") == 5


def test_the_bundled_spec_begins_with_the_example(shared):
    assert SPEC.read_text().startswith((shared / "examples" / "canada.wlt").read_text())
