"""The `decomposition` table."""

import numpy as np
import pytest

from tests.conftest import table_of
from tests.review.conftest import RANDOM


def split(project, lines, more=""):
    body = "\n".join(lines.split(";"))
    return project.with_canada().table(
        f'include "canada.wlt"\n{more}\ntable t: decomposition {{\n{body}\nscenarios = base }}'
    )


@pytest.mark.parametrize("order", ["", "order = mortality", "order = participation, mortality"])
def test_the_parts_sum_by_cause_and_by_age(project, order):
    found = split(project, f"from = period; to = cohort; of = ewl, ewf, enf, l; {order}")
    assert np.allclose(
        found.mortality + found.participation, found.to - found["from"], atol=1e-9, rtol=0
    )
    cells = found.groupby(["sex", "born", "measure"])
    for cause in ("mortality", "participation"):
        assert np.allclose(cells[f"{cause}_by_age"].sum(), cells[cause].first(), atol=1e-9, rtol=0)
    period, cohort = (table_of(project.spec, t, "--scenario", "base") for t in ("period", "cohort"))
    ewf = found.query("measure == 'ewf'")
    assert np.allclose(ewf["from"], period.ewf) and np.allclose(ewf.to, cohort.ewf)


def test_life_expectancy_by_age_is_the_mean_of_arriaga_and_its_mirror(project):
    found = split(
        project,
        "from = period[male, year 2006]; to = period[female, year 2006]; of = e; ages = 50+",
    )
    life = table_of(project.spec, "period", "--set", "period.ages = 50+").query("year == 2006")
    men, women = (life[life.sex == sex] for sex in ("male", "female"))
    gap = women.e.to_numpy() - men.e.to_numpy()
    weighted = (men.l.to_numpy() + women.l.to_numpy()) / 2 / 100_000 * gap
    assert list(found.age) == list(range(50, 110))
    assert np.allclose(found.mortality_by_age, -np.diff(weighted, append=0), atol=1e-12)
    assert (found.participation == 0).all()


def test_sullivan_years_follow_the_closed_form(project):
    """Mean p times the gap in L, and mean L times the gap in p."""
    more = """table s: working_life {
      population = older_canadians
      method = sullivan
      years = 1976, 2006
    }"""
    found = split(project, "from = s[year 1976]; to = s[year 2006]; of = ewl", more)
    found = found.query("sex == 'male'")
    life = table_of(project.spec, "s", "--scenario", "base").query("sex == 'male'")
    (L1, p1), (L2, p2) = (life[life.year == y][["L", "p"]].to_numpy().T for y in (1976, 2006))
    assert found.mortality.iloc[0] == pytest.approx(((p1 + p2) / 2 * (L2 - L1)).sum() / 1e5)
    assert np.allclose(found.participation_by_age, (L1 + L2) / 2 * (p2 - p1) / 1e5, atol=1e-12)


def test_swapping_the_sides_changes_only_the_signs(project):
    there = split(project, "from = period[year 1976]; to = period[year 2006]")
    back = split(project, "from = period[year 2006]; to = period[year 1976]")
    parts = ["mortality", "participation", "mortality_by_age", "participation_by_age"]
    assert np.allclose(there[parts], -back[parts], atol=1e-12)


def test_two_scenarios_differ_by_their_own_cause(project):
    found = split(project, "from = cohort; to = cohort[scenario more_work]")
    assert (found.mortality == 0).all()
    assert found.participation.abs().max() > 0.5


def test_life_tables_have_mortality_alone(project):
    more = "table s: life {\npopulation = older_canadians\nyears = 1976 }"
    found = split(project, "from = s; to = s[year 2030]; of = e, median; ages = 50, 65", more)
    assert "participation" not in found and np.allclose(found.mortality, found.difference)


def test_a_random_future_gives_percentiles_of_each_part(project):
    more = f"scenario random {{ death.future = {RANDOM[1]} }}"
    lines = "from = period[male, year 2006]; to = cohort[male, born 1956, scenario random]"
    found = split(project, f"{lines}; of = e; ages = 50", more)
    cohort = table_of(project.spec, "cohort", "--scenario", "random")
    assert np.allclose(found.to, cohort.query("sex == 'male' and born == 1956 and age == 50").e)
    assert list(found.percentile) == [5, 50, 95]
