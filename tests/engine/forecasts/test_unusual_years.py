"""Weights for years, the year to jump off from, a fading excess, and the ages fitted."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.mortality import DEATHS, RATES, expectancy, frame, projected, spec, table
from wltlang.methods.drift import Drift

METHODS = [
    "trend(",
    "lee_carter(",
    "lee_carter(fit = poisson, ",
    "lee_carter(fit = poisson, jump_off = fitted, ",
    "autoregressive(fit = ols, ",
    "block_bootstrap(block = 5, paths = 50, ",
]


def weights(years, share="0%"):
    return f"weights = cases {{\nyear {years}: {share}\notherwise: 100%\n}}"


def struck(*years, by=1.3):
    deaths = DEATHS.copy()
    deaths[:, np.array(years) - 1980] *= by
    return frame(deaths)


def outlook(project, future, data=None, **properties):
    rows = table("life", **({"years": "2020, 2030", "measures": "e"} | properties))
    return project.table(spec(project, future, rows, data)).e.to_numpy()


@pytest.mark.parametrize("method", METHODS)
def test_unusual_last_years_can_be_passed_over_as_if_the_data_ended_before(project, method):
    short = frame().query("year <= 2017")
    future = f"{method}jump_off_year = 2017, {weights('2018..2019')})"
    found = outlook(project, future, struck(2018, 2019))
    assert found == pytest.approx(outlook(project, f"{method}history = 1980+)", short), rel=1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_a_year_of_no_weight_moves_nothing(project, method):
    future = f"{method}{weights(2000)})"
    assert outlook(project, future, struck(2000)) == pytest.approx(outlook(project, future))


@pytest.mark.parametrize("method", METHODS[:3])
def test_a_small_weight_comes_close_to_none(project, method):
    none, small, half, full = (
        outlook(project, f"{method}jump_off_year = 2018, {weights(2019, w)})", struck(2019))[-1]
        for w in ("0%", "0.001%", "50%", "100%")
    )
    assert small == pytest.approx(none, abs=1e-4)
    assert full + 0.01 < half < none - 0.01


@given(st.lists(st.floats(0.05, 1), min_size=6, max_size=6))
def test_the_drift_is_that_of_generalised_least_squares_on_the_levels(shares):
    levels, times = np.array([0, -1.2, -1.9, -0.5, -4.4, -6.0]), np.array([0, 1, 2, 4, 5, 6.0])
    covariance = np.minimum.outer(times, times) + 1 + np.diag(1 / np.array(shares) - 1)
    X = np.column_stack([np.ones(6), times])
    information = X.T @ np.linalg.solve(covariance, X)
    slope = np.linalg.solve(information, X.T @ np.linalg.solve(covariance, levels))[1]
    drift = Drift.of(levels[:, None], np.diff(times), np.array(shares))
    assert drift.mean[0] == pytest.approx(slope)
    assert 1 / drift.observed == pytest.approx(np.linalg.inv(information)[1, 1])


def test_an_excess_fades_at_its_pace(project):
    future = "trend(history = 1980..2017, jump_off_year = 2017, excess_fades = 40%)"
    pace = (RATES[:, 37] / RATES[:, 0]) ** (1 / 37)
    excess = 1.3 * RATES[:, 39] / (RATES[:, 37] * pace**2) - 1
    found = projected(project, future, [2019, 2020, 2023], data=struck(2018, 2019))
    for time, ahead in enumerate([0, 1, 4]):
        expected = RATES[:, 37] * pace ** (2 + ahead) * (1 + excess * 0.6**ahead)
        assert found[:, time] == pytest.approx(expected)


def test_a_simulated_life_table_keeps_the_excess(project):
    future = "lee_carter(history = 1980..2017, jump_off_year = 2017, excess_fades = 20%, paths = 1)"
    rows = table("measures", m="death", years=2022, percentiles=50)
    m = project.table(spec(project, future, rows, struck(2018, 2019))).m.to_numpy().reshape(2, -1)
    found = outlook(project, future, struck(2018, 2019), years=2022, ages=60, percentiles=50)
    assert found == pytest.approx(expectancy(m))


@pytest.mark.parametrize(
    ("future", "words"),
    [
        ("trend(history = 1980..2017)", "starts from 2019"),
        ("lee_carter(jump_off = fitted)", "starts from 2019"),
        ("lee_carter(jump_off_year = 2017)", "rests on 2019"),
        ("lee_carter(history = 1980..2017, jump_off = fitted)", None),
        (f"trend(jump_off_year = 2017, {weights('2018..2019')})", None),
    ],
)
def test_a_year_far_off_its_trend_is_a_warning(project, future, words):
    text = spec(project, future, table("life", years=2030), struck(2018, 2019))
    said = project.run(text).stderr
    assert words in said if words else "W610" not in said


def test_the_year_after_a_pandemic_is_ordinary(project):
    text = spec(project, "trend", table("life", years=2030), struck(2016, 2017, 2018))
    assert "W610" not in project.run(text).stderr


def test_a_backtest_jumps_off_no_later_than_its_origin(project):
    rows = table("backtest", origins="2000, 2005", horizons=5)
    plain = project.table(spec(project, "trend", rows))
    assert project.table(spec(project, "trend(jump_off_year = 2017)", rows)).equals(plain)


@pytest.mark.parametrize("given", [None, "rate = d.deaths / d.exposure"])
def test_ages_beyond_those_fitted_follow_the_last(project, given):
    found = projected(project, "trend(ages = 60..65)", [2020], given=given)[:, 0]
    pace = (RATES[:, -1] / RATES[:, 0]) ** (1 / 39)
    assert found == pytest.approx(RATES[:, -1] * pace[:, np.minimum(np.arange(10), 5)])


def test_groups_end_with_the_ages_fitted(project):
    future = "trend(ages = 60..65, groups = 60, 63)"
    found = projected(project, future, [2020])[0, 0] / RATES[0, -1]
    pooled = frame().query("sex == 'male' and 63 <= age <= 65").groupby("year").sum()
    m = (pooled.deaths / pooled.exposure).to_numpy()
    assert found[3:] == pytest.approx((m[-1] / m[0]) ** (1 / 39))


@pytest.mark.parametrize("more", ["order = 1", "order = 2", "index_year = 2000"])
def test_an_autoregression_takes_no_lag_from_a_year_of_no_weight(project, more):
    future = f"autoregressive(fit = ols, {more}, {weights(2018)})"
    assert outlook(project, future, struck(2018)) == pytest.approx(outlook(project, future))


def test_a_fading_excess_does_not_excuse_an_unusual_start(project):
    future = "lee_carter(jump_off = fitted, excess_fades = 50%)"
    text = spec(project, future, table("life", years=2030), struck(2018, 2019))
    assert "starts from 2019" in project.run(text).stderr


@pytest.mark.parametrize("model", ["cbd(", "m7(", "renshaw_haberman(", "li_lee(", *METHODS])
def test_every_method_keeps_an_excess_that_does_not_fade(project, model):
    future = f"{model}history = 1980..2017, jump_off_year = 2017, excess_fades = 0%)"
    rows = table("measures", m="death", years=2030, percentiles=50)
    plain, hit = (project.table(spec(project, future, rows, d)).m for d in (None, struck(2019)))
    assert list(hit / plain) == pytest.approx([1.3] * 20)
