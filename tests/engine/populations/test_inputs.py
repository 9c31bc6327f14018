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
        ("(yearly |> shift(10)) * 1", "people", [2000, 3000]),
        ("(yearly |> shift(10)) / 5 + 0", "people", [400, 600]),
        ("yearly |> shift(10) |> clip(min = 0)", "people", [2000, 3000]),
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


FROM_A_FILE = """
data un { file = "un.csv" }
assumption as_amount {
  amount = un
  future = hold
}
"""


def with_file(project, *changes):
    project.write("un.csv", "period,net\n2015-2019,400\n2020-2024,500\n2025-2029,600\n")
    result = project.run(TOWN + FROM_A_FILE, *(x for one in changes for x in ("--set", one)))
    assert result.exit_code == 0, result.stderr
    return result.stderr


@pytest.mark.parametrize(
    ("total", "is_a_slip"),
    [
        ("un", False),
        ("un[year 2020-2024]", False),
        ("un[year 2020]", True),
        ("un[year 2020] / 5", False),
        ("as_amount", True),
        ("as_amount / 5", False),
        ("un[year 2015..2019] |> extend_years(hold)", True),
        ("un * 1.01 ^ (year - 2020)", True),
        ("un * 1.01 ^ (year - 2020) / 5", False),
        ("un * 0.2 * 1.01 ^ (year - 2020)", False),
        ("cases {\nyear 2020..2024: un\notherwise: 100\n}", False),
    ],
)
def test_period_totals_of_a_file_on_single_years(project, total, is_a_slip):
    said = with_file(project, f"migration.count = ({total}) |> spread_by(people)")
    assert ("W775" in said) == is_a_slip


@pytest.mark.parametrize(
    ("rate", "is_a_slip"),
    [
        ("un / sum(people, over = sex, age)", True),
        ("un[year 2020] / 10_000", True),
        ("un / 5 / 10_000", False),
        ("un / (5 * 10_000)", False),
        ("un / (un * 100)", False),
    ],
)
def test_a_rate_that_is_made_of_a_period_total(project, rate, is_a_slip):
    rate = rate.replace("people", "people[age 0..49]")
    assert ("W775" in with_file(project, f"migration.rate = {rate}")) == is_a_slip


@pytest.mark.parametrize(
    ("count", "is_a_slip", "in_a_step"),
    [
        ("100 |> spread_by(people, over = age)", True, 1000),
        ("100 |> spread_by(people, over = sex, age)", False, 500),
        ("(1 |> spread_by(people, over = age)) * cases {\nmale: 60\nfemale: 40\n}", False, 500),
        ("cases {\nmale: 60\nfemale: 40\n} |> spread_by(people, over = age)", False, 500),
    ],
)
def test_a_total_that_each_label_gets_in_full(project, count, is_a_slip, in_a_step):
    change = f"migration.count = {count}"
    assert_allclose(run(project, change).migration, in_a_step)
    assert ("W779" in project.run(TOWN, "--set", change).stderr) == is_a_slip


def test_a_fitted_total_with_a_fixed_pattern_is_told_what_to_do(project):
    rows = (f"{2000 + t},{100 + (37 * t * t) % 53}" for t in range(20))
    project.write("past.csv", "\n".join(["year,net", *rows]))
    count = (
        "migration.count = past |> spread_by(cases {\nmale, age 20-24: 2\nfemale, age 20-24: 1\n})"
    )
    changes = ("--set", count, "--set", "migration.future = autoregressive")
    assert "fit their total" in project.error(TOWN + 'data past { file = "past.csv" }', *changes)
