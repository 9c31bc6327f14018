import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from wltlang.methods.age_splitting import split

GROUPS = "age,n\n15-19,100\n20-24,300\n25-29,200\n30+,70\n"


def column(project, expression, csv=GROUPS, more=""):
    project.write("d.csv", csv)
    text = f'data d {{ file = "d.csv" }}\ntable t: measures {{\nx = {expression}\n{more}\n}}'
    return project.table(text)


def test_even_split_keeps_the_open_group(project):
    found = column(project, "d |> split_ages(even)")
    assert list(found.age) == list(range(15, 31))
    assert list(found.x) == [20] * 5 + [60] * 5 + [40] * 5 + [70]


def test_linear_split_follows_the_thesis(project):
    line = np.interp(range(15, 30), [17, 22, 27], [100, 300, 200]).reshape(3, 5)
    expected = line / line.sum(axis=1, keepdims=True) * [[100], [300], [200]]
    assert_allclose(column(project, "d |> split_ages(linear)").x[:15], expected.ravel())


def test_spline_split_is_level_where_the_density_is(project):
    found = column(project, "d |> split_ages(spline)", "age,n\n0,10\n1-4,40\n5-14,100\n")
    assert_allclose(found.x, [10] * 15)


@given(
    st.sampled_from(["even", "linear", "spline"]),
    st.lists(st.tuples(st.integers(1, 10), st.integers(0, 10**7)), min_size=1, max_size=12),
    st.booleans(),
)
def test_a_split_keeps_totals_and_signs(method, groups, signed):
    widths, counts = np.array(groups).T
    counts = counts * (-1.0) ** (np.arange(len(counts)) * signed)
    firsts = np.cumsum(widths) - widths
    singles = split(method, counts, firsts, firsts + widths - 1)
    assert_allclose(np.add.reduceat(singles, firsts), counts, rtol=1e-12, atol=1e-7)
    assert signed or (singles >= 0).all()


@pytest.mark.parametrize("method", ["even", "linear", "spline"])
def test_grouping_undoes_splitting(project, method):
    found = column(project, f"d |> split_ages({method}) |> group_ages(15..30 step 5)")
    assert_allclose(found.x, [100, 300, 200, 70])


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("group_ages(d.n, 0, 2)", [30, 120]),
        ("group_ages(d.n, 0..3 step 2)", [30, 70]),
        ("group_ages(d.q, 0, 2)", [1 - 0.9 * 0.8, 1.0]),
        ("group_ages(d.m, 0, 2)", [0.15, 0.4]),
        ("group_ages(d.m, 0, 2, weights = d.n)", [5 / 30, 50 / 120]),
        ("group_ages(d.n, 0, 2, method = mean)", [15, 40]),
    ],
)
def test_grouping_by_unit(project, expression, expected):
    csv = "age,n,q,m\n0,10,.1,.1\n1,20,.2,.2\n2,30,.3,.3\n3,40,.4,.4\n4,50,1,.5\n"
    assert_allclose(column(project, expression, csv).x, expected)


def test_a_group_cannot_cut_a_count(project):
    project.write("d.csv", GROUPS)
    text = 'data d { file = "d.csv" }\ntable t: measures { x = group_ages(d, 15, 18) }'
    assert "split_ages" in project.error(text)


def test_centring_averages_neighbours(project):
    found = column(project, "centre_ages(d)", "age,p\n49,.9\n50,.8\n51,.5\n")
    assert list(found.age) == [50, 51]
    assert_allclose(found.x, [0.85, 0.65])


def test_normalise(project):
    assert_allclose(column(project, "normalise(d)").x, np.array([100, 300, 200, 70]) / 670)
    assert column(project, "normalise(d, age, to = 1000)").x.sum() == pytest.approx(1000)


YEARS = np.arange(1990, 2020)
NOISY = {
    sex: np.sin(YEARS / 4) + np.random.default_rng(2).normal(0, noise, len(YEARS))
    for sex, noise in (("male", 0.3), ("female", 0.6))
}
SURVEY = "sex,year,v\n" + "".join(
    f"{sex},{year},{v:.17f}\n" for sex in NOISY for year, v in zip(YEARS, NOISY[sex], strict=True)
)


def plain_smooth(y, bandwidth, leave_out=False):
    means = []
    for year in YEARS:
        weights = np.exp(-(((YEARS - year) / bandwidth) ** 2) / 2) * ~(leave_out & (year == YEARS))
        means.append(weights @ y / weights.sum())
    return np.array(means)


def test_smoothing_with_a_given_bandwidth(project):
    found = column(project, "kernel_smooth(d, year, bandwidth = 2)", SURVEY)
    assert_allclose(found.query("sex == 'male'").x, plain_smooth(NOISY["male"], 2))


def test_cross_validation_finds_each_series_best_bandwidth(project):
    found = column(project, "kernel_smooth(d)", SURVEY, "h = bandwidth(d)")
    for sex, y in NOISY.items():
        rows = found[found.sex == sex]
        trials = np.arange(0.25, 6, 0.01)
        best = trials[np.argmin([((y - plain_smooth(y, h, True)) ** 2).sum() for h in trials])]
        assert rows.h.iloc[0] == pytest.approx(best, rel=0.015)
        assert_allclose(rows.x, plain_smooth(y, rows.h.iloc[0]))
    assert found.h.nunique() == 2
