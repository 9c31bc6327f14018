"""Fitted forecasts of fertility, migration, participation and amounts, against plain formulas."""

from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

from tests.conftest import invoke
from tests.mortality import table

Z = NormalDist().inv_cdf(0.95)
YEARS, AGES = np.arange(1990, 2020), np.arange(10, 60, 5)
LIVE = slice(1, 8)  # ages 15 to 49
SCALES = {
    "log": (np.log, np.exp),
    "logit": (lambda p: np.log(p / (1 - p)), lambda x: 1 / (1 + np.exp(-x))),
    "linear": (lambda x: x, lambda x: x),
}
# The block, its property, its scale, and the size of its figures on that scale.
KINDS = {
    "fertility": ("assumption x", "rate", "log", 1),
    "participation": ("assumption x", "share", "logit", 1),
    "migration": ("decrement x: net_migration", "count", "linear", 50_000),
    "migration rate": ("decrement x: net_migration", "rate", "linear", 0.01),
    "entrants": ("assumption x", "count", "log", 1),
    "pay": ("assumption x", "amount", "log", 1),
}
METHODS = ["trend", "lee_carter", "autoregressive(order = 0)", "block_bootstrap(block = 1)"]


def walks(kind):
    """Year by age, on the fitted scale."""
    rng = np.random.default_rng(3)
    steps = rng.normal(0.01, 0.03, (30, 1)) * np.linspace(0.5, 2, 7) + rng.normal(0, 0.01, (30, 7))
    scale, size = KINDS[kind][2:]
    return size * (np.cumsum(steps, axis=0) - {"log": 3, "logit": -1, "linear": 0.2}[scale])


def figures(kind):
    values = np.zeros((30, len(AGES)))
    values[:, LIVE] = SCALES[KINDS[kind][2]][1](walks(kind))
    return values


def series(project, kind, future, values=None, by_age=True, **axes):
    values = figures(kind) if values is None else values
    ages = {"age": [f"{x}-{x + 4}" for x in AGES]} if by_age else {}
    labels = axes | {"year": YEARS} | ages
    index = pd.MultiIndex.from_product(labels.values(), names=labels)
    project.write("d.csv", pd.DataFrame({"v": values.ravel()}, index).to_csv())
    head, given = KINDS[kind][:2]
    return f'data d {{ file = "d.csv" }}\n{head} {{\n{given} = d.v\nfuture = {future}\n}}\n'


def in_2029(project, text, **lines):
    return project.table(text + table("measures", v="x", years=2029, **lines))


@pytest.mark.parametrize("kind", KINDS)
def test_a_trend_is_straight_on_its_scale_and_zeros_stay(project, kind):
    x, back = walks(kind), SCALES[KINDS[kind][2]][1]
    found = in_2029(project, series(project, kind, "trend")).v.to_numpy()
    assert found[LIVE] == pytest.approx(back(x[-1] + 10 * (x[-1] - x[0]) / 29), rel=1e-9)
    assert found[[0, 8, 9]].tolist() == [0, 0, 0]
    assert "warning" not in project.run(project.spec.read_text()[6:]).stderr


@pytest.mark.parametrize("kind", ["fertility", "participation", "migration"])
def test_lee_carter_follows_the_first_component(project, kind):
    x, back = walks(kind), SCALES[KINDS[kind][2]][1]
    b = np.linalg.svd(x - x.mean(axis=0))[2][0]
    k = (x - x.mean(axis=0)) @ b
    change = 10 * (k[-1] - k[0]) / 29 * b
    for jump_off, start in (("observed", x[-1]), ("fitted", x.mean(axis=0) + b * k[-1])):
        found = in_2029(project, series(project, kind, f"lee_carter(jump_off = {jump_off})")).v
        assert found.tolist() == pytest.approx([0, *back(start + change), 0, 0], rel=1e-8)
    text = series(project, kind, "lee_carter") + "table t: fit {\nseries = x\n}"
    fit = project.table(text)
    assert fit.age.tolist() == AGES[LIVE].tolist()
    assert [*fit.a, *fit.b] == pytest.approx([*x.mean(axis=0), *b / b.sum()])


@pytest.mark.parametrize("kind", ["fertility", "participation", "migration"])
@pytest.mark.parametrize(
    "method", ["lee_carter(", "autoregressive(order = 0, ", "block_bootstrap(block = 1, "]
)
def test_a_series_with_no_age_or_sex_is_a_random_walk_on_its_scale(project, kind, method):
    x, (forth, back) = walks(kind)[:, 3], SCALES[KINDS[kind][2]]
    text = series(project, kind, method + "paths = 20_000)", back(x), by_age=False)
    found, steps = in_2029(project, text), np.diff(x)
    assert "age" not in found
    rng, size = np.random.default_rng(1), (10, 100_000)
    normal = rng.normal(steps.mean(), steps.std(ddof=1), size)
    ends = x[-1] + (normal if method.startswith("lee") else rng.choice(steps, size)).sum(axis=0)
    expected = np.percentile(ends, [5, 50, 95])
    assert forth(found.v).tolist() == pytest.approx(expected, abs=0.06 * ends.std())


def test_an_autoregression_of_migration_starts_from_its_last_change(project):
    x = walks("migration")[:, 3]
    steps = np.diff(x)
    slope, constant = np.polyfit(steps[:-1], steps[1:], 1)
    level, step = x[-1], steps[-1]
    for _ in range(10):
        step = constant + slope * step
        level += step
    text = series(project, "migration", "autoregressive", x, by_age=False)
    assert in_2029(project, text).v[0] == pytest.approx(level)
    fit = project.table(text + "table t: fit {\nseries = x\n}")
    assert [fit.constant[0], fit.lag1[0]] == pytest.approx([constant, slope])


def test_a_share_stays_within_its_range_and_migration_changes_sign(project):
    lines = {"v": "x", "years": 2400, "ages": 45, "percentiles": "0, 100"}
    text = series(project, "participation", "lee_carter(paths = 200)")
    low, high = project.table(text + table("measures", **lines)).v
    assert 0 < low < 0.9999 < high < 1
    values = walks("migration")[:, 3]
    text = series(project, "migration", "lee_carter(paths = 200)", values - values[-1], False)
    low, high = in_2029(project, text, percentiles="0, 100").v
    assert low < 0 < high


@pytest.mark.parametrize("method", METHODS)
def test_a_sex_that_is_always_zero_changes_nothing(project, method):
    alone = in_2029(project, series(project, "fertility", method)).v
    both = np.stack([0 * figures("fertility"), figures("fertility")])
    found = in_2029(project, series(project, "fertility", method, both, sex=["male", "female"]))
    assert found[found.sex == "female"].v.tolist() == pytest.approx(alone.tolist())
    assert (found[found.sex == "male"].v == 0).all()


def test_each_region_has_its_own_working_ages(project):
    values = np.stack([figures("participation")] * 2)
    values[1, :, 7], values[1, :, 3] = 0, 1
    found = in_2029(project, series(project, "participation", "trend", values, region=["a", "b"]))
    a, b = found.pivot(index="region", columns="age", values="v").to_numpy(copy=True)
    a[7], a[3] = 0, 1
    assert b == pytest.approx(a)


@pytest.mark.parametrize("kind", ["fertility", "migration"])
def test_a_group_moves_its_ages_by_the_change_of_their_mean(project, kind):
    values, (forth, back) = figures(kind), SCALES[KINDS[kind][2]]
    values[4, 7] = 0  # in one year only
    found = in_2029(project, series(project, kind, "lee_carter(groups = 10)", values)).v
    mean = forth(values[:, LIVE].mean(axis=1))
    expected = back(forth(values[-1, LIVE]) + 10 * (mean[-1] - mean[0]) / 29)
    assert found.tolist() == pytest.approx([0, *expected, 0, 0])


def test_an_excess_of_migrants_fades_as_a_number_of_people(project):
    x = walks("migration")[:, 3]
    x[-1] += 90_000
    future = "trend(history = 1990..2018, jump_off_year = 2018, excess_fades = 20%)"
    found = in_2029(project, series(project, "migration", future, x, by_age=False)).v[0]
    pace = (x[-2] - x[0]) / 28
    assert found == pytest.approx(x[-2] + 11 * pace + (x[-1] - x[-2] - pace) * 0.8**10)


def test_a_share_learns_from_another(project):
    x, back = walks("participation")[:, 3], SCALES["logit"][1]
    text = series(project, "participation", "hold", back(x), by_age=False)
    text += "assumption y {\nshare = (50%)[year 2019]\nfuture = trend(learn_from = x)\n}\n"
    found = project.table(text + table("measures", v="y", years=2029))
    assert found.v[0] == pytest.approx(back(10 * (x[-1] - x[0]) / 29))


def test_fits_of_different_kinds_of_series_are_independent(project):
    values = figures("fertility")[:, 3]
    text = series(project, "fertility", "lee_carter(paths = 4_000)", values, by_age=False)
    text += "assumption y {\namount = d.v\nfuture = lee_carter(paths = 4_000)\n}\n"
    text += table("measures", v="log(x) - log(y)", years=2029)
    assert "W608" not in project.run(text).stderr
    sd = np.diff(np.log(values)).std(ddof=1) * 20**0.5
    assert (project.table(text).v / sd).tolist() == pytest.approx([-Z, 0, Z], abs=0.1)


@pytest.mark.parametrize("of", ["", "of = sum", "of = sum\nages = 20..29"])
def test_a_backtest_judges_the_series_or_its_sum_over_ages(project, of):
    lines = f"series = x\nmethods = trend, hold\norigins = 2004, 2009\nhorizons = 10\n{of}"
    found = project.table(
        series(project, "fertility", "trend") + f"table t: backtest {{\n{lines}\n}}"
    )
    f = figures("fertility")
    then, seen = f[[14, 19]], f[[24, 29]]
    with np.errstate(invalid="ignore"):
        by_trend = np.nan_to_num(then * (then / f[0]) ** (10 / np.array([[14], [19]])))
    for method, made in (("trend", by_trend), ("hold", then)):
        errors = (made - seen)[:, slice(2, 4) if "ages" in of else slice(None)]
        errors = 5 * errors.sum(axis=1, keepdims=True) if of else errors
        assert found[found.method == method].bias.tolist() == pytest.approx(errors.mean(axis=0))


def test_a_backtest_of_migration_has_intervals(project):
    text = series(project, "migration", "lee_carter(paths = 2_000)")
    lines = "series = x\norigins = 2009\nhorizons = 4\nof = sum"
    found = project.table(text + f"table t: backtest {{\n{lines}\n}}")
    x = walks("migration")[:20]
    b = np.linalg.svd(x - x.mean(axis=0))[2][0]
    sd = np.diff(x @ b).std(ddof=1) * abs(b.sum()) * 2
    assert found.width[0] == pytest.approx(2 * Z * sd, rel=0.05)


@pytest.mark.parametrize(
    ("kind", "age", "words"),
    [("migration", "20..24", " + "), ("fertility", 20, " * "), ("fertility", 10, "as before")],
)
def test_explain_gives_the_change(project, kind, age, words):
    in_2029(project, series(project, kind, "lee_carter(paths = 20)"))
    told = invoke("explain", project.spec, f"t.v[year 2029, age {age}]").stdout
    assert words in told and "d.csv" in told


@pytest.mark.parametrize(
    ("kind", "future", "code"),
    [
        ("participation", "trend(scale = linear)", "E644"),
        ("fertility", "trend(oldest_age = 50)", "E644"),
        ("fertility", "lee_carter(adjust = life_expectancy)", "E644"),
        ("fertility", "lee_carter(fit = poisson)", "E603"),
        ("fertility", "lee_carter(paths = 9) |> percentile(5)", "E644"),
        ("migration", "trend(scale = log)", "E643"),
    ],
)
def test_what_is_for_mortality_or_leaves_the_range_is_refused(project, kind, future, code):
    assert code in project.error(
        series(project, kind, future) + table("measures", v="x", years=2029)
    )
