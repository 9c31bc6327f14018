"""Life tables against closed forms, plain loops and the Human Mortality Database."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose


def spec(ages, death, table="", data=""):
    return f"""
{data}
population people {{
  ages = {ages}
  decrements = death
}}
decrement death {{
  {death}
}}
table t: life {{
  population = people
  {table}
}}"""


def own_data(project, starts, **columns):
    ends = [*(start - 1 for start in starts[1:]), None]
    ages = [
        f"{a}+" if b is None else f"{a}-{b}" if b > a else a
        for a, b in zip(starts, ends, strict=True)
    ]
    project.write("d.csv", pd.DataFrame({"age": ages, **columns}).to_csv(index=False))
    return 'data d { file = "d.csv" }'


def test_death_is_certain_at_the_oldest_age(project):
    t = project.table(spec("60..62", "probability = 10%"))
    assert list(t.q) == [0.1, 0.1, 1]
    assert_allclose(t.l, [100_000, 90_000, 81_000])
    assert_allclose(t.L, [95_000, 85_500, 40_500])
    assert_allclose(t.e, [2.21, 1.4, 0.5])
    assert list(t.columns) == ["scenario", "age", *"mqaldLTe", "median"]


@pytest.mark.parametrize("ages", ["20..60+", "20+", "20, 21, 25..85+ step 5"])
@pytest.mark.parametrize("death", ["rate = 0.04", "probability = 0.04 / 1.02"])
def test_a_steady_rate_gives_its_reciprocal(project, ages, death):
    t = project.table(spec(ages, death))
    assert_allclose(t.e, 25)
    assert_allclose(t.m, 0.04)


def test_constant_force_is_exponential(project):
    data = own_data(project, [0, 1, 5, 20, 30], m=[0.02] * 5)
    t = project.table(spec("0+", "rate = d.m", "ax = constant_force", data))
    assert_allclose(t.l, 1e5 * np.exp(-0.02 * t.age))
    assert_allclose(t["median"].iloc[-1], math.log(2) / 0.02)


def test_median_where_deaths_are_even(project):
    t = project.table(spec("50..99", "probability = 1 / (100 - age)"))
    assert_allclose(t["median"], (100 - t.age) / 2)


@given(
    st.lists(
        st.tuples(st.integers(1, 10), st.floats(0, 4) | st.floats(0, 0.1)), min_size=1, max_size=8
    ),
    st.sampled_from([0, 37]),
    st.sampled_from(["", "ax = half", "ax = greville", "ax = constant_force", "a0 = coale_demeny"]),
)
def test_columns_agree_for_any_grouping_and_any_rate(project, groups, first, rule):
    widths, rates = np.array(groups).T
    starts = [first, *(first + np.cumsum(widths).astype(int))]
    m = [*rates.round(6), 0.5]
    t = project.table(spec(f"{first}+", "rate = d.m", rule, own_data(project, starts, m=m)))
    t, n = t[t.l > 1e-3], np.append(widths, 0)[t.l > 1e-3]
    assert t.q.between(0, 1).all() and (t.d >= 0).all() and (t.a >= 0).all()
    assert_allclose(t.m, m[: len(t)], rtol=1e-6)
    assert_allclose(t.d, t.m * t.L, rtol=1e-6, atol=1e-9)
    assert_allclose(t.L, n * (t.l - t.d) + t.a * t.d)
    assert_allclose(t.l[1:], (t.l - t.d)[:-1], atol=1e-8)
    assert_allclose(t["T"], t.e * t.l)


def test_probabilities_give_back_the_table_of_their_rates(project):
    starts = [0, 1, *range(5, 90, 5)]
    m = [0.05, 0.004, *(0.0003 * math.exp(0.07 * x) for x in starts[2:])]
    by_rate = project.table(spec("0+", "rate = d.m", data=own_data(project, starts, m=m)))
    q = [*by_rate.q[:-1], m[-1] / (1 + m[-1] / 2)]
    by_q = project.table(spec("0+", "probability = d.q", data=own_data(project, starts, q=q)))
    assert_allclose(by_q.e, by_rate.e, rtol=1e-9)
    assert by_rate.a[1] == pytest.approx((1.651 + 1.522 - (2.816 + 1.518) * 0.05) / 2)
    assert by_rate.a[10] == pytest.approx(2.5 - 25 / 12 * (m[10] - 0.07))


def test_counts_are_pooled_over_the_open_group(project):
    data = own_data(project, [80, 81, 82, 83], deaths=[0, 10, 5, 0], exposure=[100, 50, 10, 0])
    t = project.table(spec("80..81+", "deaths = d.deaths\nexposure = d.exposure", data=data))
    assert_allclose(t.m, [0, 15 / 60])
    assert_allclose(t.e, [5, 4])
    message = project.error(spec("80..83+", "deaths = d.deaths\nexposure = d.exposure", data=data))
    assert "age 83" in message and "exposure is zero" in message


def test_wider_rows_keep_the_single_year_figures(project):
    death = "rate = 0.0001 * exp(0.085 * age)"
    single = project.table(spec("0+", death)).set_index("age")
    abridged = project.table(spec("0, 1, 5..85+ step 5", death)).set_index("age")
    assert_allclose(
        abridged[["l", "e", "median"]], single.loc[abridged.index, ["l", "e", "median"]]
    )
    assert abridged.q[85] == 1
    assert abridged.L[40] == pytest.approx(single.L.loc[40:44].sum())


def test_a_cohort_reads_the_diagonal(project):
    t = project.table(spec("60..64", "probability = (year - 2000) / 100", "born = 1950, 1951"))
    assert_allclose(t.query("age < 64").q, [0.10, 0.11, 0.12, 0.13, 0.11, 0.12, 0.13, 0.14])


def test_both_sexes_are_weighted_by_births(project):
    death = "rate = cases {\nmale: 0.02\nfemale: 0.0125\n}"
    t = project.table(spec("0..90+", death, "boys_per_girl = 1.05\nax = half")).set_index(
        ["sex", "age"]
    )
    assert t.e["total", 0] == pytest.approx((1.05 * 50 + 80) / 2.05)
    assert_allclose(t.l["total"], (1.05 * t.l["male"] + t.l["female"]) / 2.05)


def test_after_everyone_has_died_nothing_has_a_meaning(project):
    t = project.table(spec("60..63", "probability = cases {\nage 61: 100%\notherwise: 10%\n}"))
    assert list(t.l[2:]) == [0, 0]
    assert t.e[2:].isna().all()


@pytest.mark.parametrize("sex", "mf")
@pytest.mark.parametrize(
    ("grouping", "death", "rule", "margin"),
    [
        ("1x1", "rate = d.mx", "", 0.02),
        ("5x1", "rate = d.mx", "", 0.1),
        ("1x1", "probability = d.qx", "", 0.02),
        ("5x1", "probability = d.qx", "ax = d.ax", 0.02),
    ],
)
def test_against_the_human_mortality_database(project, shared, sex, grouping, death, rule, margin):
    path = shared / "data" / "hmd" / f"CAN.{sex}ltper_{grouping}.txt"
    printed = pd.read_csv(path, skiprows=2, sep=r"\s+")
    printed["age"] = printed.Age.str.extract(r"(\d+)").astype(int)
    rows = f"years = 1921..2021\nages = 0, 65, 80\n{rule}"
    t = project.table(spec("0+", death, rows, f'data d {{ file = "{path}" }}'))
    both = t.merge(printed, left_on=["year", "age"], right_on=["Year", "age"])
    assert len(both) == 303
    assert (both.e - both.ex).abs().max() <= margin
