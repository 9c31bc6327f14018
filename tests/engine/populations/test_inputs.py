"""Ways of stating one input that must give one projection."""

import pytest
from numpy.testing import assert_allclose

TOWN = """
let people = cases {
  male, age 0..49: 100
  female, age 0..49: 100
  age 50+: 0
}
let mothers = cases {
  age 15..44: 0.06
}
let in_periods = cases {
  year 2010-2014: 400
  year 2015-2019: 600
}
let shapes = cases {
  year 2020-2024: people
  year 2025-2029: people * 2
}
assumption held {
  count = in_periods
  future = hold
}
assumption yearly {
  amount = in_periods
  future = hold
}
population town {
  ages = 0..50+ step 5
  count = people[year 2020] |> group_ages(0..50+ step 5)
  decrements = death, migration
  fertility = mothers
  boys_per_girl = 1.05
}
decrement death { rate = 0.01 }
decrement migration: net_migration { count = 0 }
table t: cohort_component {
  population = town
  years = 2020, 2025
}
""".replace("age 50+: 0", "age 50..59: 0\nage 60+: 0")


def run(project, *changes):
    return project.table(TOWN, "t", *(part for one in changes for part in ("--set", one)))


@pytest.mark.parametrize(
    ("total", "pattern", "in_a_step"),
    [
        ("100", "people", 500),
        ("100", "shapes", 500),
        ("100", "shapes[year 2020-2024]", 500),
        ("held", "people", 600),
        ("held", "shapes", 600),
        ("in_periods[year 2010-2014]", "people", 400),
        ("mean(in_periods) / 5", "people", 500),
        ("yearly |> shift(5)", "people", 3000),
    ],
)
def test_migrants_are_for_the_years_of_their_total(project, total, pattern, in_a_step):
    change = f"migration.count = ({total}) |> spread_by({pattern})"
    assert_allclose(run(project, change).migration, in_a_step)
    assert "W775" not in project.run(TOWN, "--set", change).stderr


@pytest.mark.parametrize(
    "count",
    [
        "mean(in_periods) |> spread_by(people)",
        "in_periods[year 2015-2019] * 1.01 ^ (year - 2020) |> spread_by(people)",
        "in_periods[year 2015-2019] |> spread_by(shapes)",
        "held / 5 |> spread_by(people)",
    ],
)
def test_a_total_that_is_read_for_other_years_is_warned_of(project, count):
    assert "W775" in project.run(TOWN, "--set", f"migration.count = {count}").stderr


def test_each_cohort_in_a_group_has_its_own_fertility(project):
    by_birth, by_age = (
        run(project, f"town.fertility = mothers * (1 + ({born} - 1990) / 50)")
        for born in ("born", "year - age")
    )
    assert_allclose(by_birth.births, by_age.births)


@pytest.mark.parametrize(
    "pattern", ["mothers", "cases {\nage 15-29: 50%\nage 30-44: 50%\n}", "mothers * 1000"]
)
def test_a_total_fertility_rate_and_a_pattern_are_rates(project, pattern):
    found = run(project, f"town.fertility = fertility_rates(1.8, {pattern})")
    assert_allclose(found.tfr, 1.8)
    assert_allclose(found.births, run(project).births)


def test_the_sex_ratio_may_have_a_future(project):
    ratio = "assumption ratio {\namount = (1.1)[year 2019]\nfuture = hold\n}\n"
    t = project.table(
        TOWN + ratio, "t", "--set", "town.boys_per_girl = ratio", "--set", "t.by = sex"
    )
    births = t.groupby("sex").births.sum()
    assert births["male"] / births["female"] == pytest.approx(1.1)
