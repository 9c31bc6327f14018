"""The `cohort_component` table against loops over cells, and against closed forms."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.engine.populations.plain import ALL_AXES, OLDEST, REGIONS, SEXES, START, TIMINGS, Country
from tests.engine.workforce.test_traces import check_all

KEYS = ["region", "sex", "age", "year"]
SUMS = ["count", "births", "deaths", "migration", "immigrants", "emigrants", "births_by_mother"]
SUMS += ["labour_force", "hours", "income"]
COUNTRIES = st.builds(
    Country,
    n=st.sampled_from([1, 5]),
    seed=st.integers(0, 99),
    timing=st.sampled_from(TIMINGS),
    leaving=st.sampled_from(TIMINGS),
    mothers=st.sampled_from(["at_risk", "with_migrants"]),
    moves=st.booleans(),
)


def shown(project, country, measures, *lines):
    return project.table(country.spec(project, f"measures = {', '.join(measures)}", *lines))


@settings(max_examples=20)
@given(COUNTRIES)
def test_every_cell_is_that_of_plain_loops(project, country):
    measures = SUMS + ["moves"] * country.moves
    found = shown(project, country, measures, f"by = {ALL_AXES}").set_index(KEYS)
    expected = country.projected().set_index(KEYS)
    assert len(found) == len(expected)
    assert_allclose(found[measures], expected.loc[found.index, measures], rtol=1e-10, atol=1e-9)


@settings(max_examples=12)
@given(COUNTRIES, st.lists(st.sampled_from(["region", "sex"]), unique=True))
def test_start_and_flows_make_the_next_count(project, country, by):
    lines = [f"by = {', '.join(by)}"] * bool(by)
    t = shown(project, country, [*SUMS[:4], "growth"], *lines)
    for _, rows in t.groupby(["scenario", *by]):
        end = rows["count"] + rows.births - rows.deaths + rows.migration
        assert_allclose(end[:-1], rows["count"][1:], rtol=1e-13)
        assert_allclose(rows["count"] * np.exp(country.n * rows.growth), end, rtol=1e-13)


@pytest.mark.parametrize("n", [1, 5])
@pytest.mark.parametrize(("ages", "first", "last"), [("15..39", 15, 39), ("0..9", 0, 9)])
def test_some_ages_are_summed(project, n, ages, first, last):
    country = Country(n)
    found = shown(project, country, SUMS, f"ages = {ages}", "by = sex").set_index(["sex", "year"])
    cells = country.projected().query(f"{first} <= age <= {last}")
    expected = cells.groupby(["sex", "year"])[SUMS].sum()
    assert_allclose(found[SUMS], expected.loc[found.index], rtol=1e-10)


@pytest.mark.parametrize("n", [1, 5])
def test_the_summaries_of_a_whole_country(project, n):
    country = Country(n)
    found = shown(project, country, ["tfr", "e0", "median_age"]).iloc[0]
    cells = country.projected().query(f"year == {START}").set_index(KEYS[:3])
    rates = country.inputs.query(f"year < {START + n}").groupby(KEYS[:3]).mean()
    mothers = cells[cells.births_by_mother > 0]
    years_lived = (mothers.births_by_mother / rates.fertility).groupby("age").sum()
    by_age = mothers.births_by_mother.groupby("age").sum() / years_lived
    assert found.tfr == pytest.approx(n * by_age.sum())
    groups = [(region, sex) for region in REGIONS for sex in SEXES]
    e0 = [sum(country.person_years(rates.mx, *group).values()) for group in groups]
    assert found.e0 == pytest.approx(
        np.average(e0, weights=[cells.births[(*g, 0)] for g in groups])
    )
    below = cells["count"].groupby("age").sum().cumsum()
    assert found.median_age == pytest.approx(np.interp(below[OLDEST] / 2, below, below.index + n))


@pytest.mark.parametrize("n", [1, 5])
def test_the_split_of_the_labour_force_is_the_mean_over_all_orders(project, n):
    country = Country(n)
    parts = ["due_to_size", "due_to_age_structure", "due_to_participation"]
    found = shown(project, country, ["labour_force_change", *parts], "ages = 15+").iloc[-1]
    expected = np.zeros(3)
    for _, group in country.projected().query("age >= 15").groupby(["region", "sex"]):
        ends = [group.query(f"year == {year}") for year in (START, country.steps[-1])]
        people = [end["count"].to_numpy() for end in ends]
        shares = [(end.labour_force / end["count"]).to_numpy() for end in ends]
        before, after = ([N.sum(), N / N.sum(), p] for N, p in zip(people, shares, strict=True))
        for order in permutations(range(3)):
            now = list(before)
            for factor in order:
                was, now[factor] = (now[0] * now[1] * now[2]).sum(), after[factor]
                expected[factor] += ((now[0] * now[1] * now[2]).sum() - was) / 6
    assert_allclose(found[parts].astype(float), expected)
    assert found.labour_force_change == pytest.approx(expected.sum())


STABLE = """
population p {
  ages = 0..100+
  count = cases {
    male: (1000 + 0 * age)[year 2000]
    female: (1000 + 0 * age)[year 2000]
  }
  decrements = death
  fertility = cases {
    age 15..44: 0.1
  }
  boys_per_girl = 1.05
}
decrement death { rate = 0.02 }
table t: cohort_component {
  population = p
  years = 2500
  ages = 0..49  # the open group forgets its start too slowly
  a0 = half
  measures = growth
}
"""


def test_growth_ends_at_the_root_of_lotkas_equation(project):
    r = project.table(STABLE).growth[0]
    x = np.arange(15, 45)
    L = (0.99 / 1.01) ** x / 1.01
    # A year's births come from the mean of the women at its two ends.
    daughters = 0.1 / 2.05 * L * np.exp(-r * (x + 1)) * (1 + np.exp(r)) / 2
    assert daughters.sum() == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("n", [1, 5])
@pytest.mark.parametrize("timing", TIMINGS)
def test_each_formula_of_explain_gives_its_cell(project, n, timing):
    measures = ", ".join([*SUMS, "labour_force_change", "due_to_size"])
    lines = (f"measures = {measures}", f"by = {ALL_AXES}", "ages = 0, 20, 50")
    text = Country(n, timing=timing, moves=False).spec(project, *lines)
    assert check_all(project.write("spec.wlt", "wlt 1\n" + text)) > 100
