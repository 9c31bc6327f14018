"""Fitted futures through a spec, against plain formulas."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.mortality import DEATHS, EXPOSURE, RATES, expectancy, frame, projected, spec, table

LAST = RATES[:, -1]
PACE = np.log(RATES[:, -1] / RATES[:, 0]) / 39
EXACT = {"rtol": 1e-10}
same = np.testing.assert_allclose


def test_trend_goes_on_at_the_mean_change_of_its_history(project):
    pace = np.log(RATES[:, 20] / RATES[:, 10]) / 10
    found = projected(project, "trend(history = 1990..2000)", [2019, 2030])
    same(found, np.stack([LAST, LAST * np.exp(11 * pace)], axis=1), **EXACT)


def test_a_groups_change_moves_each_of_its_ages(project):
    pooled = np.add.reduceat(DEATHS, [0, 3], 2) / np.add.reduceat(EXPOSURE, [0, 3], 2)
    pace = np.repeat(np.log(pooled[:, -1] / pooled[:, 0]) / 39, [3, 7], axis=1)
    found = projected(project, "trend(groups = 60, 63)", [2030])
    same(found[:, 0], LAST * np.exp(11 * pace), **EXACT)


def test_rates_alone_are_grouped_by_their_own_survivors(project):
    def group_rate(m):  # deaths over person-years, by small steps
        force = np.repeat(m, 2_000, axis=-1)
        alive = np.exp(-(np.cumsum(force, axis=-1) - force / 2) / 2_000)
        return (alive * force).sum(axis=-1) / alive.sum(axis=-1)

    pace = np.log(group_rate(RATES[:, -1]) / group_rate(RATES[:, 0])) / 39
    found = projected(project, "trend(groups = 60)", [2020], given="rate = d.deaths / d.exposure")
    same(found[:, 0], LAST * np.exp(pace)[:, None], rtol=1e-7)


def test_changes_learnt_elsewhere_move_a_probability_through_its_rate(project):
    other = "decrement other: death {\ndeaths = d.deaths\nexposure = d.exposure\n}\n"
    rows = table("measures", q="death", years=2010, ages="60..69")
    text = spec(
        project, "trend(learn_from = other)", other + rows, given="probability = (10%)[year 2005]"
    )
    m = 0.1 / 0.95 * np.exp(5 * PACE)
    same(project.table(text).q, (m / (1 + m / 2)).ravel(), **EXACT)


@pytest.mark.parametrize("method", ["trend(", "improve(log_change = -0.02, "])
def test_a_taper_falls_in_a_straight_line_and_then_holds(project, method):
    found = projected(project, f"{method}taper_to = 20%, taper_by = 2023)", [2021, 2030])
    pace = PACE if method == "trend(" else -0.02
    same(found[:, 0], LAST * np.exp(pace * (0.8 + 0.6)), **EXACT)
    same(found[:, 1], LAST * np.exp(pace * (0.8 + 0.6 + 0.4 + 0.2 * 8)), **EXACT)


@pytest.mark.parametrize("method", ["trend(", "improve(log_change = -0.02, "])
def test_a_floor_stops_a_fall_but_raises_nothing(project, method):
    assert (LAST < 0.012).any() and (LAST > 0.012).any()
    found = projected(project, f"{method}floor = 0.012)", [2080])[:, 0]
    free = LAST * np.exp(61 * (PACE if method == "trend(" else -0.02))
    same(found, np.maximum(free, np.minimum(LAST, 0.012)), **EXACT)


@pytest.mark.parametrize("given", ["rate = d.x", "probability = d.x / (1 + d.x / 2)"])
@pytest.mark.parametrize("method", ["trend(groups = 60, 68, ", "improve(log_change = -0.02, "])
def test_an_age_that_stops_being_the_oldest_falls_from_certain_death(project, method, given):
    data = frame().assign(x=lambda d: 0.3 * np.exp(-0.02 * (d.year - 2019)))[
        ["sex", "year", "age", "x"]
    ]
    future = f"{method}oldest_age = 72, oldest_age_by = 2049)"
    rows = table("life", years="2028, 2029, 2045, 2060", ages="68..72", measures="l, q")
    found = project.table(spec(project, future, rows, data, "60..75", given))
    q = found.query("sex == 'male'").q.to_numpy().reshape(4, 5)
    opened = {69: 2028, 70: 2038, 71: 2048}  # the last year as the oldest age

    def expected(year, age):
        m = 2 * np.exp(-0.02 * max(year - opened.get(age, year), 0))
        m = m if age > 68 else 0.3 * np.exp(-0.02 * (year - 2019))
        return m / (1 + m / 2)

    same(q, [[expected(y, x) for x in range(68, 73)] for y in (2028, 2029, 2045, 2060)], rtol=2e-4)


def svd(log_m):
    a = log_m.mean(axis=0)
    _, vectors = np.linalg.eigh((log_m - a).T @ (log_m - a))
    return a, vectors[:, -1], (log_m - a) @ vectors[:, -1]


@pytest.mark.parametrize("jump_off", ["observed", "fitted"])
def test_lee_carter_without_paths_is_the_central_forecast(project, jump_off):
    found = projected(project, f"lee_carter(history = 1980..2009, jump_off = {jump_off})", [2030])
    for sex in (0, 1):
        a, b, k = svd(np.log(RATES[sex, :30]))
        drift = (k[-1] - k[0]) / 29
        fitted, observed = np.exp(a + b * (k[-1] + 21 * drift)), LAST[sex] * np.exp(11 * b * drift)
        same(found[sex, 0], fitted if jump_off == "fitted" else observed, **EXACT)


def test_lee_carters_percentiles_are_those_of_the_closed_form(project):
    rows = table("life", years=2049, ages=60, measures="e", percentiles="2.5, 50, 90")
    found = project.table(spec(project, "lee_carter(paths = 40_000)", rows))
    assert found.percentile.tolist() == [2.5, 50, 90] * 2
    for sex in (0, 1):
        _, b, k = svd(np.log(RATES[sex]))
        walk = 30 * np.diff(k).mean() + np.sqrt(30) * np.diff(k).std(ddof=1) * np.sign(
            -b.sum()
        ) * stats.norm.ppf([0.025, 0.5, 0.9])
        exact = expectancy(LAST[sex] * np.exp(np.outer(walk, b)))
        same(found.e[3 * sex : 3 * sex + 3], exact, atol=0.01 * np.ptp(exact))


@pytest.mark.parametrize("adjust", ["total_deaths", "life_expectancy", "deaths_by_age"])
def test_an_adjusted_k_matches_what_it_should(project, adjust):
    rows = table("fit", measures="a, b, k")
    found = project.table(spec(project, f"lee_carter(adjust = {adjust})", rows))
    m = np.exp(found.a + found.b * found.k).to_numpy().reshape(RATES.shape)

    def matched(m):
        if adjust == "life_expectancy":
            l = np.exp(-(np.cumsum(m, axis=2) - m))
            return (l * -np.expm1(-m) / m)[..., :-1].sum(axis=2) + (l / m)[..., -1]
        weight = found.b.to_numpy().reshape(m.shape) if adjust == "deaths_by_age" else 1
        return (weight * m * EXPOSURE).sum(axis=2)

    same(matched(m), matched(RATES), rtol=1e-8)


def periods():
    data = frame()
    data["year"] = [f"{y // 5 * 5}-{y // 5 * 5 + 4}" for y in data.year]
    data["age"] = np.where(data.age < 65, "60-64", "65+")
    return data.groupby(["sex", "year", "age"], sort=False).sum().reset_index()


@pytest.mark.parametrize("method", ["lee_carter", "trend"])
def test_age_groups_and_five_year_periods(project, method):
    data = periods()
    m = (data.deaths / data.exposure).to_numpy().reshape(2, 8, 2)
    found = projected(project, method, [2020, 2024, 2025], data=data, ages="60+")
    for sex in (0, 1):
        _, b, k = svd(np.log(m[sex]))
        step = (
            b * (k[-1] - k[0]) / 7 if method == "lee_carter" else np.log(m[sex, -1] / m[sex, 0]) / 7
        )
        same(found[sex], m[sex, -1] * np.exp(np.outer([1, 1, 2], step)), **EXACT)


def test_a_block_must_be_whole_periods(project):
    rows = table("life", years=2030)
    text = spec(project, "block_bootstrap(block = 12)", rows, periods(), "60+")
    assert "periods of 5 years" in project.error(text)


def test_zero_deaths_suit_poisson_and_are_named_for_svd(project):
    deaths = DEATHS.copy()
    deaths[1, 5, 2] = 0
    rows = table("life", years=2030)
    assert (
        project.run(spec(project, "lee_carter(fit = poisson)", rows, frame(deaths))).exit_code == 0
    )
    message = project.error(spec(project, "lee_carter", rows, frame(deaths)))
    assert "female, year 1985, age 62" in message and "poisson" in message and "groups" in message


def test_an_autoregression_starts_from_the_last_observed_changes(project):
    future = "autoregressive(history = 1980..2010, order = 1, fit = ols)"
    changes = np.diff(np.log(RATES[1, :, 4]))
    slope, constant = np.polyfit(changes[:29], changes[1:30], 1)
    found = projected(project, future, [2020])[1, 0, 4]
    assert found == pytest.approx(LAST[1, 4] * np.exp(constant + slope * changes[-1]))


def test_an_autoregression_learnt_from_older_data_starts_at_its_steady_state(project):
    old = "decrement old: death {\ndeaths = d.deaths[year 1980..2010]\nexposure = d.exposure\n}\n"
    old = old.replace("d.exposure", "d.exposure[year 1980..2010]")
    future = "autoregressive(learn_from = old, groups = 60, 65)"
    rows = table("measures", m="death", years=2020, ages=60) + table("fit", "f")
    text = spec(project, future, old + rows)
    steady = project.table(text, "f").query("age == 60").steady_state
    same(project.table(text).m, LAST[:, 0] * np.exp(steady), **EXACT)


@pytest.mark.parametrize(
    "future",
    [
        "trend",
        "lee_carter(fit = poisson)",
        "autoregressive(groups = 60, 65, index_year = 2000, donors = 65+)",
    ],
)
def test_each_region_is_fitted_alone_and_the_total_of_the_sexes_is_left_out(project, future):
    other = frame(DEATHS * np.linspace(1, 0.5, 40)[:, None])
    total = frame().groupby(["year", "age"]).sum().assign(sex="total").reset_index()
    data = pd.concat(
        [pd.concat([d, total]).assign(region=name) for name, d in (("a", frame()), ("b", other))]
    )
    both = project.table(spec(project, future, table("measures", m="death", years=2030), data))
    alone = projected(project, future, [2030], data=other)
    same(both.query("region == 'b'").m, alone.ravel(), **EXACT)


def test_ages_below_the_first_group_are_a_gap_that_says_so(project):
    text = spec(project, "lee_carter(groups = 62, 65, paths = 10)", table("life", years=2030))
    message = project.error(text)
    assert "age 60" in message and "start its `groups` lower" in message
    assert "(path)" not in message
