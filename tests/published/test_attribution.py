"""Against two published splits: table 3 of Denton, Feaver and Spencer, and Strizhkova's income."""

from pathlib import Path

import pandas as pd
import pytest

HELD = """include "canada.wlt"
table t: decomposition {
  from = period
  to = cohort[born 1926, 1941, 1956]
  of = e, ewl, enl, ewf, enf
  order = mortality, participation
  scenarios = base
}"""
# The thesis splits the growth of income from 2009 to 2019, and changes salaries before the law.
INCOME = """include "british_columbia.wlt"
table t: comparison {
  of = outlook.income[year 2019] - outlook.income[year 2009]
  scenarios = new_law_indexed
  order = salary, retirement
}"""


@pytest.mark.parametrize(
    ("measure", "oldest", "margin"), [("e", 75, 0.45), ("ewl", 75, 0.15), ("ewf", 60, 0.35)]
)
def test_cohorts_with_participation_held(project, measure, oldest, margin):
    printed = pd.read_csv(Path(__file__).parent / "data" / "participation_held.csv")
    ours = project.with_canada().table(HELD).query("measure == @measure")
    both = printed.merge(ours, on=["sex", "born", "age"])
    assert len(both) == 36
    assert (both.held - both[measure])[both.age <= oldest].abs().max() <= margin


def test_the_split_that_the_text_states_for_men_of_1926(project):
    ours = project.with_canada().table(HELD).query("sex == 'male' and born == 1926 and age == 50")
    ours = ours.set_index("measure")
    found = ours.mortality["ewf"], ours.participation["ewf"], ours.mortality["enf"]
    assert found == pytest.approx((0.3, -1.1, 2.7), abs=0.1)  # each from two figures of one decimal


@pytest.mark.parametrize(
    ("change", "men", "women", "margin"),
    [("salary.future", 13_385, 8_389, 0.02), ("retirement.probability", 1_908, 873, 0.10)],
)
def test_income_by_law_and_salary_growth(project, change, men, women, margin):
    """The margins are those of the income of 2009, and of the law's gain."""
    ours = project.with_canada().table(INCOME).query("change == @change").contribution / 1e6
    assert ours.sum() == pytest.approx(men + women, rel=margin)
