"""Against Strizhkova's thesis on the end of mandatory retirement in British Columbia."""

from pathlib import Path

import pandas as pd
import pytest

from tests.conftest import ROOT, invoke, table_of

SPEC = ROOT / "specs" / "british_columbia.wlt"


@pytest.fixture(scope="module")
def outlook():
    return table_of(SPEC, "outlook").set_index(["scenario", "year", "sex"]).sort_index()


def test_twelve_counts(outlook):
    printed = pd.read_csv(Path(__file__).parent / "data" / "bc_results.csv")
    printed["scenario"] = printed.pop("retirement").map({"before": "base", "after": "new_law"})
    both = printed.join(outlook, on=["scenario", "year", "sex"])
    assert len(both) == 12
    assert both["count"].to_numpy() == pytest.approx(both.employees, rel=0.02)


def test_the_gain_from_the_law(outlook):
    gain = outlook.loc["new_law", 2019] - outlook.loc["base", 2019]
    assert gain["count"].to_dict() == pytest.approx({"male": 32_109, "female": 30_570}, rel=0.1)
    assert gain.income.sum() == pytest.approx(2_143e6, rel=0.1)


def test_income_in_2009(outlook):
    income = outlook.loc["base", 2009].income.to_dict()
    assert income == pytest.approx({"male": 51_152e6, "female": 31_778e6}, rel=0.02)


def test_the_open_group_gains_income(outlook):
    income = outlook.loc["new_law_open"].income.groupby("year").sum()
    assert income[2019] - income[2009] == pytest.approx(14_084e6, rel=0.05)


def test_break_even_growth_has_a_closed_form(outlook):
    found = table_of(SPEC, "break_even").set_index(["scenario", "sex"]).value
    assert len(found) == 4
    for (scenario, sex), value in found.items():
        first, last = (outlook.income[scenario, year, sex] for year in (2009, 2019))
        assert value == pytest.approx((first / last) ** 0.1 - 1, abs=1e-12)


def test_the_spec_meets_its_expectations():
    assert invoke("run", SPEC).exit_code == 0


def test_the_example_runs_as_written(shared):
    assert invoke("run", shared / "examples" / "british_columbia.wlt").exit_code == 0
