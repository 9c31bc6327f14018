"""The family of mortality models and Li-Lee, in specs, against plain calculations."""

import re

import numpy as np
import pandas as pd
import pytest

from tests.conftest import ROOT, invoke
from tests.mortality import DEATHS, EXPOSURE, RATES, expectancy, frame, projected, spec, table
from wltlang.methods.age_period_cohort import Counts, Model

CLOSED = "ages = 60..69"
MODELS = ["cbd(", "apc(", "m6(", "m7(", "plat(", "plat(reduced = false, ", "renshaw_haberman("]
RANDOM = ["m7(", "lee_carter(link = logit, ", "li_lee(", "apc(bootstrap = 3, "]
RANDOM += ["m6(ages = 60..66, bootstrap = 3, "]


def fit(project, future, data=None, **properties):
    rows = table("fit", **properties).replace("population = people", "series = death")
    return project.table(spec(project, future, rows, data))


@pytest.mark.parametrize("model", MODELS)
def test_a_forecast_is_made_of_the_projected_terms(project, model):
    future = f"{model}link = log, clip_cohorts = 2, jump_off = fitted)"
    eta, u = np.zeros(10), np.arange(10) - 4.5
    k = fit(project, future, until=2030, percentiles=50).query("sex == 'female' and year == 2030")
    k = k.filter(regex="^k").to_numpy()[0]
    shapes = [u**0, u, u**2 - (u**2).mean()]
    if model[:3] in ("apc", "pla", "ren"):
        by_age = fit(project, future, show="ages").query("sex == 'female'")
        eta, shapes = by_age.a.to_numpy(), [by_age.get("b", u**0), -u, np.maximum(-u, 0)]
    eta = eta + k @ np.array(shapes[: len(k)])
    if model != "cbd(":
        g = fit(project, future, show="cohorts", until=2030, percentiles=50)
        eta = eta + g[g.sex == "female"].set_index("born").g[2030 - np.arange(60, 70)].to_numpy()
    assert projected(project, future, [2030])[1, 0] == pytest.approx(np.exp(eta), rel=1e-6)


@pytest.mark.parametrize("model", RANDOM)
@pytest.mark.parametrize("rows", [{"years": "2019, 2030"}, {"born": 1955}])
def test_a_simulated_life_table_is_that_of_the_simulated_rates(project, model, rows):
    future = f"{model}paths = 300, drift_uncertainty = true, jump_off_year = 2017)"
    life = table("life", measures="e", ages=60, **rows)
    text = spec(project, future, life, ages="60..69")
    through = text.replace("decrement death", "decrement inner")
    through += "decrement death { rate = inner * 1 }"
    direct = project.table(text)
    assert direct.e.nunique() > 4
    assert direct.e.to_numpy() == pytest.approx(project.table(through).e.to_numpy())


def test_paths_have_the_percentiles_of_the_projected_terms(project):
    future = "lee_carter(link = logit, jump_off = fitted, drift_uncertainty = true, paths = 10_000)"
    k = fit(project, future, until=2040).query("sex == 'male' and year == 2040").k.to_numpy()
    a, b = fit(project, future).loc[0, ["a", "b"]]
    m = project.table(spec(project, future, table("measures", m="death", years=2040, ages=60)))
    q = m[m.sex == "male"].m / (1 + m[m.sex == "male"].m / 2)
    assert list((np.log(q / (1 - q)) - a) / b) == pytest.approx(k, abs=0.02 * np.ptp(k))


# Least squares cannot fit a sample that has a zero, so it takes the ages with more deaths.
@pytest.mark.parametrize(
    "model", ["lee_carter(ages = 64..66, ", "lee_carter(link = logit, ", "m7(", "li_lee("]
)
def test_a_bootstrap_widens_the_fan_of_a_small_population(project, model):
    small = frame(np.random.default_rng(1).binomial(DEATHS.astype(int), 0.02) * 1.0, EXPOSURE / 50)
    rows = table("measures", m="death", years=2020, ages=64, percentiles="5, 95")

    def width(more):
        future = f"{model}jump_off = fitted, paths = 500{more})"
        return np.diff(project.table(spec(project, future, rows, small)).m)[0]

    assert width(", bootstrap = 40") > 1.05 * width("")


def test_results_do_not_depend_on_the_workers(project):
    future, rows = "m6(paths = 1_100, bootstrap = 7)", table("life", years=2030, measures="e")
    one, two = (project.table(spec(project, future, rows), "t", "--workers", n) for n in (1, 2))
    assert one.equals(two)


def test_observed_rates_start_the_forecast_and_older_ages_follow_the_last(project):
    future = "cbd(link = log, ages = 60..66)"
    drifts = fit(project, future, show="diagnostics").loc[0, ["drift1", "drift2"]]
    change = drifts.drift1 + drifts.drift2 * (np.minimum(np.arange(10), 6) - 3)
    expected = RATES[0, -1] * np.exp(11 * change.astype(float))
    assert projected(project, future, [2030])[0, 0] == pytest.approx(expected, rel=1e-6)


def test_an_open_group_is_left_to_the_rule_for_older_ages(project):
    rows = table("fit", show="diagnostics")
    assert list(project.table(spec(project, "apc", rows)).observations) == [40 * 9] * 2


def test_a_curve_gives_the_ages_beyond_the_data_in_each_path(project):
    future = f"cbd({CLOSED}, older_ages = kannisto, paths = 1)"
    rows = table("measures", m="death", years=2030, ages="60..110", percentiles=50)
    m = project.table(spec(project, future, rows, ages="60..110+")).m.to_numpy().reshape(2, -1)
    logit = np.log(m / (1 - m))
    line = np.polyfit(np.arange(60, 70), logit[0, :10], 1)
    assert logit[0, 10:] == pytest.approx(np.polyval(line, np.arange(70, 111)), abs=1e-6)
    rows = table("life", years=2030, ages=60, measures="e", percentiles=50)
    e = project.table(spec(project, future, rows, ages="60..110+")).e
    assert list(e) == pytest.approx(expectancy(m), abs=1e-4)


def test_cohorts_are_followed_through_periods_and_groups_of_one_width(project):
    """Exact rates with a cohort term that the fit must find, and carry to the right cells."""
    years, ages = np.meshgrid(np.arange(1950, 2020, 5), np.arange(50, 90, 5), indexing="ij")

    def rate(year, age):
        return np.exp(-9 + 0.08 * age - 0.01 * (year - 1950) + 0.2 * (year - age == 1960))

    data = pd.DataFrame({"year": years.ravel(), "age": ages.ravel(), "exposure": 1e6})
    data["deaths"] = 1e6 * rate(data.year, data.age)
    for axis in ("year", "age"):
        data[axis] = [f"{start}-{start + 4}" for start in data[axis]]
    rows = table("measures", m="death", years=2032, ages="70, 75, 80")
    m = project.table(spec(project, "apc", rows, data, "50..85+ step 5")).m
    assert list(m / rate(2030, np.array([70, 75, 80]))) == pytest.approx([1, 1, 1], rel=1e-6)


def test_residuals_have_a_variance_of_one_and_the_sign_of_the_miss(project):
    cells = fit(project, "m7(clip_cohorts = 2)", show="residuals").query("sex == 'male'")
    overall = fit(project, "m7(clip_cohorts = 2)", show="diagnostics").iloc[0]
    assert cells.residual.isna().sum() == 6
    assert (cells.residual**2).sum() == pytest.approx(overall.observations - overall.parameters)
    assert ((cells.observed - cells.fitted) * cells.residual).min() > 0


def test_a_released_lee_carter_fit_keeps_its_columns_and_gives_criteria_by_name(project):
    found = fit(project, "lee_carter(fit = poisson)", show="diagnostics")
    assert list(found)[2:] == [
        *("drift", "drift_se", "sigma", "explained", "deviance", "log_likelihood"),
        *("parameters", "observations", "periods", "rounds"),
    ]
    aic = fit(project, "lee_carter(fit = poisson)", measures="aic").aic
    assert list(aic) == pytest.approx(list(2 * (found.parameters - found.log_likelihood)))


@pytest.mark.parametrize("model", ["m7(", "renshaw_haberman(", "li_lee("])
def test_a_year_of_no_weight_moves_nothing(project, model):
    future = f"{model}weights = cases {{\nyear 2000: 0%\notherwise: 100%\n}})"
    struck = DEATHS.copy()
    struck[:, 20] *= 2
    found = projected(project, future, [2030], data=frame(struck))
    assert found == pytest.approx(projected(project, future, [2030]))


@pytest.mark.parametrize("model", ["m7(", "apc(jump_off = fitted, ", "li_lee("])
def test_later_years_can_be_passed_over(project, model):
    short = projected(project, f"{model}seed = 1)", [2030], data=frame().query("year <= 2016"))
    future = f"{model}history = 1980..2016, jump_off_year = 2016)"
    assert projected(project, future, [2030]) == pytest.approx(short)


def test_a_cohort_with_no_deaths_is_an_error_that_says_how_to_clip(project):
    deaths = DEATHS.copy()
    deaths[0, -1, 0] = 0
    said = project.error(spec(project, "apc", table("life", years=2030), frame(deaths)))
    assert "male, those born in 1959" in said and "`clip_cohorts = 1`" in said


def test_the_run_says_when_the_population_is_narrower_than_the_fit(project):
    rows = table("life", years=2030)
    assert "W612" in project.run(spec(project, "lee_carter", rows, ages="65..69+")).stderr
    chosen = spec(project, "lee_carter(ages = 65+)", rows, ages="65..69+")
    assert "W612" not in project.run(chosen).stderr


def test_coherent_groups_come_to_a_fixed_ratio(project):
    def drift_apart(future):
        m = projected(project, future, [2200, 2300])
        return np.abs(np.diff(np.log(m[0] / m[1]), axis=0)).max()

    assert drift_apart("li_lee") < 1e-5 < 0.01 < drift_apart("lee_carter")


def island():
    deaths = np.random.default_rng(2).binomial(DEATHS.astype(int), 2e-4) * 1.0
    deaths[:, :, 0] = 0
    return frame(deaths, EXPOSURE * 2e-4)


def test_a_small_region_leans_on_its_nation_zeros_and_all(project):
    project.write("n.csv", frame().to_csv(index=False))
    nation = 'data n { file = "n.csv" }\n'
    nation += "decrement nation {\ndeaths = n.deaths\nexposure = n.exposure\n}\n"
    rows = nation + table("measures", m="death", years=2030)
    text = spec(project, "li_lee(common = nation, jump_off = fitted)", rows, island())
    assert "W613" in project.run(text).stderr
    m = project.table(text).m.to_numpy()[:10]
    # Indirect standardisation on the nation's own Lee-Carter fit.
    national = "lee_carter(fit = poisson, jump_off = fitted)"
    cells = fit(project, national, show="residuals").query("sex == 'male'")
    own = island().query("sex == 'male'")
    own = own.assign(expected=own.exposure * cells.fitted.to_numpy()).groupby("age").sum()
    ratio = (own.deaths / own.expected).replace(0, own.deaths.sum() / own.expected.sum())
    assert m == pytest.approx(ratio.to_numpy() * projected(project, national, [2030])[0, 0])


def test_each_sex_has_its_own_trend_over_the_regions(project):
    data = pd.concat([frame().assign(region="main"), island().assign(region="isle")])
    found = fit(project, "li_lee(over = region)", data, show="years")
    whole = data.groupby(["sex", "year", "age"], as_index=False)[["deaths", "exposure"]].sum()
    k = fit(project, "lee_carter(fit = poisson)", whole, show="years").k
    assert list(found[found.region == "isle"].common_k) == pytest.approx(list(k), abs=1e-6)


def test_groups_that_end_in_different_years_are_not_pooled(project):
    data = frame().query("sex == 'male' or year < 2019")
    assert "E617" in project.error(spec(project, "li_lee", table("life", years=2030), data))
    assert projected(project, "li_lee(history = 1980..2018)", [2030], data=data).min() > 0


def test_projected_terms_start_where_the_paths_do(project):
    future = "cbd(link = log, jump_off = fitted, jump_off_year = 2010)"
    k = fit(project, future, until=2030, percentiles=50).query("sex == 'male' and year == 2030")
    eta = k.k1.item() + k.k2.item() * (np.arange(10) - 4.5)
    assert projected(project, future, [2030])[0, 0] == pytest.approx(np.exp(eta), rel=1e-6)


def test_projected_terms_include_the_bootstrap(project):
    small = frame(
        np.random.default_rng(1).binomial(DEATHS.astype(int), 0.002) * 1.0, EXPOSURE / 500
    )
    # At the mean age, log m is k1.
    future = "cbd(link = log, ages = 60..68, jump_off = fitted, paths = 10_000, bootstrap = 20)"
    rows = table("measures", m="death", years=2020, ages=64)
    paths = np.log(project.table(spec(project, future, rows, small)).m[:3])
    k, without = (
        fit(project, f, small, until=2020).query("sex == 'male' and year == 2020").k1.to_numpy()
        for f in (future, future.replace(", bootstrap = 20", ""))
    )
    assert list(paths) == pytest.approx(k, abs=0.02 * np.ptp(k))
    assert np.ptp(k) > 1.2 * np.ptp(without)


@pytest.mark.parametrize(
    "rows",
    [
        table("multiple_decrement", years=2020, ages=68, measures="l"),
        table("present_value", alive_in=2020, ages=65, interest="3%", payment=1, measures="value"),
    ],
)
def test_other_tables_get_the_bootstrap_and_the_note_of_a_wider_fit(project, rows):
    def width(more):
        text = spec(project, f"cbd(jump_off = fitted, paths = 250{more})", rows, small, "65..69+")
        assert "W612" in project.run(text).stderr
        return np.ptp(project.table(text).iloc[:3, -1])

    small = frame(np.random.default_rng(1).binomial(DEATHS.astype(int), 0.02) * 1.0, EXPOSURE / 50)
    assert width(", bootstrap = 20") > 1.02 * width("")


def test_the_cells_of_another_series_are_shown_in_its_own_unit(project):
    text = """
        assumption working {
          share = (0.5 + 0.004 * (year - 2000) - 0.01 * (age - 60))[year 2000..2020, age 60..64]
          future = lee_carter
        }
        table t: fit {
          series = working
          show = residuals
        }"""
    found = project.table(text)
    shares = 0.5 + 0.004 * (found.year - 2000) - 0.01 * (found.age - 60)
    assert list(found.observed) == pytest.approx(list(shares))
    assert list(found.fitted) == pytest.approx(list(shares), abs=1e-3)


def test_a_sample_that_starts_from_the_fit_reaches_its_own_maximum():
    model, weights = Model(40, 10, True, None), np.ones((40, 10))
    counts = Counts.of(DEATHS[0], EXPOSURE[0], weights, "log")
    sample = counts.resampled(np.random.default_rng(1))
    terms = model.fit(sample, model.fit(counts))
    excess = sample.deaths - sample.exposure * np.exp(model.predictor(terms))
    scores = [*excess.sum(axis=0), *(terms.k[:, 0] @ excess), *(excess @ terms.b[0])]
    assert scores == pytest.approx([0] * 60, abs=1e-4)


def test_the_study_of_us_forecasts_fits_a_screen_and_is_as_its_guide_says():
    result = invoke("run", ROOT / "specs" / "us_forecasts.wlt")
    assert (result.exit_code, result.stderr) == (0, "")
    assert len(result.stdout.splitlines()) <= 60
    guide = (ROOT / "docs" / "guides" / "choosing-a-forecast.md").read_text("utf-8")
    tables = [t for t in re.findall(r"```text\n(.*?)```", guide, re.DOTALL) if "Male" in t]
    assert [one in result.stdout for one in tables] == [True, True]


def test_a_region_that_leans_keeps_step_with_its_nation_in_every_path(project):
    project.write("n.csv", frame().to_csv(index=False))
    random = "jump_off = fitted, paths = 250, drift_uncertainty = true"
    rows = 'data n { file = "n.csv" }\ndecrement nation {\ndeaths = n.deaths\n'
    rows += f"exposure = n.exposure\nfuture = lee_carter(link = log, {random})\n}}\n"
    rows += table("measures", ratio="death / nation", years=2040, ages=65, percentiles="0, 100")
    ratio = project.table(spec(project, f"li_lee(common = nation, {random})", rows, island())).ratio
    assert list(ratio[::2]) == pytest.approx(list(ratio[1::2]), rel=1e-6)


@pytest.mark.parametrize("method", ["poisson", "svd"])
def test_countries_that_share_no_trend_may_end_in_different_years(project, method):
    short, future = frame(DEATHS[::-1]).query("year < 2016"), f"li_lee(over = sex, fit = {method})"
    both = pd.concat([frame().assign(country="a"), short.assign(country="b")])
    found = project.table(spec(project, future, table("measures", m="death", years=2030), both))
    for country, data in (("a", frame()), ("b", short)):
        alone = projected(project, future, [2030], data=data).ravel()
        assert list(found[found.country == country].m) == pytest.approx(alone)
