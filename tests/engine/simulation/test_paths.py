"""Tables and arithmetic are computed for each path, and only then summarised."""

import numpy as np
import pandas as pd
import pytest

from tests.conftest import invoke
from tests.mortality import RATES, expectancy, spec, table
from wltlang.engine.simulation import jobs
from wltlang.methods import lee_carter, percentiles
from wltlang.methods.draws import Draws

same = np.testing.assert_allclose
MODEL = "lee_carter(paths = 600, seed = 4)"
USUAL = [5, 50, 95]


def rates():
    """The paths of MODEL after the history, as sex by year from 1980 by age by path."""
    walk = lee_carter.RandomWalk.of([lee_carter.by_svd(np.log(m)) for m in RATES], False)
    k = walk.changes(np.arange(1, 41), Draws(4, 0, 600)).transpose(1, 0, 2, 3)
    future = RATES[:, -1:, :, None] * np.exp(walk.loadings[:, None, :, None] * k)
    return np.concatenate([np.repeat(RATES[..., None], 600, axis=-1), future], axis=1)


def period_e(year, age=60):
    return expectancy(np.moveaxis(rates()[:, year - 1980, age - 60 :], 1, -1))


def summary(by_path, wanted=USUAL):
    return np.moveaxis(np.percentile(by_path, wanted, axis=-1), 0, -1).ravel()


@pytest.mark.parametrize("measures", ["e", "e, l"], ids=["alone", "with l"])
def test_period_and_cohort_tables(project, measures):
    rows = table("life", years="2010, 2040", ages=63, measures=measures)
    rows += table("life", "c", born="1955, 1980", ages=60, measures=measures)
    text = spec(project, MODEL, rows)
    same(project.table(text).e, summary(np.stack([period_e(y, 63) for y in (2010, 2040)], axis=1)))
    x = np.arange(10)
    cohorts = [
        expectancy(np.moveaxis(rates()[:, b + 60 - 1980 + x, x], 1, -1)) for b in (1955, 1980)
    ]
    same(project.table(text, "c").e, summary(np.stack(cohorts, axis=1)))


def test_working_life_and_both_sexes_together(project):
    rows = table("working_life", method="sullivan", years=2040, ages=60, boys_per_girl=1.5)
    found, (men, women) = project.table(spec(project, MODEL, rows)), period_e(2040)
    same(found.ewl, summary(np.stack([men, women, 0.6 * men + 0.4 * women])) / 2)


def test_arithmetic_comes_before_percentiles_unless_they_are_selected(project):
    rows = table("life", "life", years=2040, ages=60)
    rows += table("measures", gap="life.e[female] - life.e[male]", percentiles="10, 90")
    rows += table("measures", "range", width="life.e[percentile 99] - life.e[percentile 50]")
    (men, women), text = period_e(2040), spec(project, MODEL, rows)
    same(project.table(text).gap, summary(women - men, [10, 90]))
    widths = project.table(text, "range")
    assert "percentile" not in widths
    same(widths.width, np.diff(np.percentile([men, women], [50, 99], axis=1), axis=0)[0])
    figure = np.percentile(women - men, 2.5)
    line = f"expect (life.e[female] - life.e[male])[percentile 2.5] = {figure:.9f}"
    assert project.run(text + line).exit_code == 0


def test_an_expect_that_selects_no_percentile_is_judged_on_the_median(project):
    line = f"expect t.e[male] = {np.median(period_e(2040)[0]):.9f}"
    assert (
        project.run(spec(project, MODEL, table("life", years=2040, ages=60) + line)).exit_code == 0
    )


def test_scenarios_share_their_draws(project):
    rows = "scenario worse {\ndeath.deaths = d.deaths * 2\n}\n"
    rows += table("measures", ratio="death[scenario worse] / death[scenario base]", years=2050)
    same(project.table(spec(project, MODEL, rows)).ratio, 2)


def test_the_seed_chooses_the_paths(project):
    rows = table("life", years=2040, ages=60, measures="e")
    one, other = (
        project.table(spec(project, f"lee_carter(paths = 99, seed = {s})", rows)) for s in (1, 2)
    )
    assert not np.isin(one.e, other.e).any()


def test_a_table_has_the_same_columns_whichever_scenario_is_chosen(project):
    rows = "scenario held {\ndeath.future = hold\n}\n" + table("life", years=2040, ages=60)
    rows += table("life", "past", years=2000, ages=60)
    text = spec(project, MODEL, rows)
    held = project.table(text, "t", "--scenario", "held")
    assert held.percentile.tolist() == USUAL * 2
    same(held.e, np.repeat(expectancy(RATES[:, -1]), 3))
    assert "percentile" not in project.table(text, "past")


@pytest.fixture
def simulated(monkeypatch):
    """The number of paths of each Lee-Carter simulation that has been drawn."""
    drawn, changes = [], lee_carter.RandomWalk.changes

    def counted(self, steps, draws):
        drawn.extend([len(draws)] if draws else [])
        return changes(self, steps, draws)

    monkeypatch.setattr(lee_carter.RandomWalk, "changes", counted)
    monkeypatch.setattr("wltlang.engine.simulation.workers._cores", lambda: 1)  # to count them here
    return drawn


TWO_TABLES = table("life", years=2030, measures="e") + table(
    "working_life", "w", born=1990, method="sullivan"
)


def test_scenarios_and_tables_that_share_a_projection_simulate_it_once(project, simulated):
    rows = "scenario busy {\npeople.participation = 60%\n}\n" + TWO_TABLES
    rows += "expect t.e[male, age 60, percentile 50] = 20 within 10"
    assert project.run(spec(project, MODEL, rows)).exit_code == 0
    assert sum(simulated) == 600


def test_percentiles_of_one_projection_simulate_it_once(project, simulated):
    rows = f"scenario low {{\ndeath.future = {MODEL} |> percentile(5)\n}}\n" + TWO_TABLES
    assert project.run(spec(project, f"{MODEL} |> percentile(95)", rows)).exit_code == 0
    assert sum(simulated) == 600


def test_nothing_is_simulated_by_check_or_by_a_run_with_errors(project, simulated):
    rows = f"scenario low {{\ndeath.future = {MODEL} |> percentile(5)\n}}\n" + TWO_TABLES
    text = spec(project, MODEL, rows + table("backtest", "b", origins=2000))
    assert invoke("check", project.write("spec.wlt", "wlt 1\n" + text)).exit_code == 0
    assert "year 1900" in project.error(text + table("life", "z", years=1900))
    assert simulated == []
    result = invoke(
        "check", project.spec, "--set", "death.future = lee_carter(history = 1950..2000)"
    )
    assert "E600" in result.stderr


def test_a_percentile_that_leaves_its_window_is_found_again(project, monkeypatch, simulated):
    monkeypatch.setattr(percentiles, "_gathered", lambda cells, paths: 100)
    monkeypatch.setattr(percentiles, "_reach", lambda share, seen, paths: 0)
    rows = f"scenario low {{\ndeath.future = {MODEL} |> percentile(5)\n}}\n"
    found = project.table(spec(project, MODEL, rows + table("life", years=2040, ages=60)))
    assert sum(simulated) == 4 * 600
    same(found.e, [*summary(period_e(2040)), *summary(period_e(2040), [5, 5, 5])])


@pytest.mark.parametrize(
    "future", [MODEL, "autoregressive(groups = 60, 65, errors = normal, paths = 600)"]
)
def test_the_size_of_a_batch_changes_nothing(project, monkeypatch, future):
    text = spec(project, future, TWO_TABLES)
    whole = project.table(text, "w")
    monkeypatch.setattr(jobs, "_BATCH_CELLS", 1)
    monkeypatch.setattr(jobs, "_CHUNK_CELLS", 50_000)
    pd.testing.assert_frame_equal(project.table(text, "w"), whole, check_exact=True)


def test_a_table_too_large_for_memory_is_refused_with_its_size(project, simulated):
    rows = table("life", years="2020..2500")
    message = project.error(spec(project, "lee_carter(paths = 5_000_000)", rows))
    assert "E621" in message and "GB of memory for its 5,000,000 paths" in message
    assert simulated == []
