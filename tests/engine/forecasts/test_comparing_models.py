"""What would mislead a choice among models: unlike criteria, unusual outcomes, a broken pace."""

import numpy as np
import pytest

from tests.mortality import DEATHS, EXPOSURE, RATES, frame, spec, table

ORDINARY = "cases {\nyear 2018..2019: 0%\notherwise: 100%\n}"
CLOSED = "ages = 60..68"


@pytest.mark.parametrize(
    ("other", "unlike"),
    [
        (f"cbd({CLOSED})", "`link`"),
        (f"apc({CLOSED}, clip_cohorts = 2)", "`clip_cohorts`"),
        ("apc(ages = 61..69)", "`ages`"),
        (f"apc({CLOSED}, history = 1990..2019)", "`history`"),
        (f"apc({CLOSED}, weights = {ORDINARY.replace(' 0%', ' 50%')})", "`weights`"),
        (f"cbd({CLOSED}, link = log)", ""),
    ],
)
def test_criteria_are_ranked_only_on_one_likelihood(project, other, unlike):
    def said(measure):
        rows = f"scenario other {{ death.future = {other} }}\n" + table("fit", measures=measure)
        return project.run(spec(project, f"lee_carter(link = log, {CLOSED})", rows)).stderr

    assert f"differ in {unlike}\n" in said("bic") if unlike else "W616" not in said("bic")
    assert "W616" not in said("parameters")


def test_scenarios_of_other_data_are_not_taken_for_a_ranking(project):
    project.write("e.csv", frame().query("year > 1990").to_csv(index=False))
    rows = 'scenario abroad { d.file = "e.csv" }\n' + table("fit", measures="bic")
    assert project.run(spec(project, "lee_carter(link = log)", rows)).stderr == ""


def errors_of_hold(origins, horizon=3):
    return np.array([RATES[0, o - 1980, 0] - RATES[0, o + horizon - 1980, 0] for o in origins])


@pytest.mark.parametrize(
    ("outcomes", "origins"), [("2014..2016", [2011, 2012, 2013]), ("2018+", [2015, 2016])]
)
def test_a_backtest_scores_only_its_outcomes(project, outcomes, origins):
    rows = table("backtest", origins="2010..2016", horizons=3, outcomes=outcomes, ages=60)
    rows = rows.replace("population = people", "series = death")
    found = project.table(spec(project, "hold", rows)).iloc[0]
    assert found.forecasts == len(origins)
    assert found.bias == pytest.approx(errors_of_hold(origins).mean())


def test_outcomes_that_no_forecast_reaches_are_refused(project):
    rows = table("backtest", origins="2010..2012", horizons=3, outcomes="1990..2000")
    assert "those forecasts are for 2013..2015" in project.error(spec(project, "hold", rows))


@pytest.mark.parametrize("setting", [f"weights = {ORDINARY}", "jump_off_year = 2017"])
def test_a_pandemic_that_is_no_outcome_moves_no_weight(project, setting):
    struck = DEATHS.copy()
    struck[:, -2:] *= 1.3

    def text(deaths, more=""):
        tested = f"weights = backtest, origins = 2005..2014, horizons = 5, ages = 65..69+{more}"
        blend = f"mixture(trend({setting}), hold, {tested})"
        return spec(project, blend, table("fit"), frame(deaths))

    said = project.run(text(struck)).stderr
    assert "scores forecasts of 2018..2019" in said
    assert "`outcomes = 2010..2017`" in said
    chosen = ", outcomes = 2010..2017"
    assert project.run(text(struck, chosen)).stderr == ""
    calm = list(project.table(text(DEATHS, chosen)).weight)
    assert list(project.table(text(struck, chosen)).weight) == calm
    assert project.table(text(struck)).weight[1] > calm[1] + 0.1


def test_a_mixture_in_a_backtest_keeps_the_horizons_that_have_outcomes(project):
    def record(horizons):
        tested = f"origins = 2000..2004, horizons = {horizons}, outcomes = 2004, 2013+"
        blend = f"mixture(trend, hold, weights = backtest, {tested}, ages = 65..69+, paths = 250)"
        return project.table(spec(project, blend, table("backtest", origins=2011, horizons=2)))

    assert record("2, 10").equals(record("2"))


def test_a_doubt_about_a_past_fit_names_its_origin_once(project):
    rows = table("backtest", origins="2005..2010", horizons=2)
    small = frame(np.ceil(DEATHS / 50), EXPOSURE / 50)
    said = project.run(spec(project, "cbd(paths = 50)", rows, small)).stderr
    assert said.count("W615") == 1
    assert "(testing `cbd` from 2005)" in said


@pytest.mark.parametrize(
    ("theirs", "ours", "words"),
    [
        ("li_lee(paths = 50)", "", "give `over = sex` here too"),
        ("li_lee(paths = 50)", "over = sex, ", ""),
        ("lee_carter(link = log, paths = 50)", "", ""),
        ("lee_carter(link = log, paths = 50)", "over = sex, ", "remove `over`"),
        ("lee_carter(link = log, paths = 50)", "history = 1990..2019, ", "1980..2019, not 1990"),
        (f"lee_carter(link = log, weights = {ORDINARY})", "history = 1980..2017, ", ""),
        ("cbd", "", "which is `cbd`"),
    ],
)
def test_a_region_is_told_when_its_nation_is_forecast_otherwise(project, theirs, ours, words):
    project.write("n.csv", frame().to_csv(index=False))
    rows = 'data n { file = "n.csv" }\ndecrement nation {\ndeaths = n.deaths\n'
    rows += f"exposure = n.exposure\nfuture = {theirs}\n}}\n"
    rows += table("measures", ratio="death / nation", years=2040, ages=65)
    future = f"li_lee(common = nation, {ours}paths = 50)"
    said = project.run(spec(project, future, rows, frame(DEATHS / 10, EXPOSURE / 11))).stderr
    assert words in said if words else "W618" not in said
    assert "W608" not in said  # they keep in step only by sharing their draws


@pytest.mark.parametrize(("model", "breaks"), [("renshaw_haberman", True), ("plat", False)])
def test_a_break_at_the_last_age_counts_for_all_who_outlive_it(project, shared, model, breaks):
    """Renshaw-Haberman has the best BIC here, and adds five years to a cohort's e at 65."""
    files = (shared / "data" / "hmd" / f"CAN.{name}_1x1.txt" for name in ("Deaths", "Exposures"))
    text = "".join(f'data f{i} {{ file = "{f.as_posix()}" }}\n' for i, f in enumerate(files))
    text += "decrement death {\ndeaths = f0\nexposure = f1\n"
    text += f"future = {model}(ages = 55..89, history = 1970..2019, clip_cohorts = 3)\n}}\n"
    result = project.run(text + table("measures", m="death", years=2050, ages=85))
    assert result.exit_code == 0
    assert ("it also breaks for female" in result.stderr) == ("W614" in result.stderr) == breaks
