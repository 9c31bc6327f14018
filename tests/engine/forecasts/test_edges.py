"""Where forecasts meet other tables, and ages that nobody reaches."""

import pytest

from tests.mortality import frame, spec, table


def test_a_percentile_reaches_a_multiple_decrement_table_with_an_open_group(project):
    rows = table("multiple_decrement", years=2040, measures="q")
    rows += table("life", "life", years=2040, measures="q")
    text = spec(project, "lee_carter(paths = 99) |> percentile(95)", rows, ages="60..67+")
    ours, life = (project.table(text, name).query("age < 67").q for name in ("t", "life"))
    assert list(ours) == pytest.approx(list(life))


def test_two_series_with_one_seed_are_warned_of_but_two_scenarios_are_not(project):
    def messages(seed, second):
        other = "decrement other {\nrate = d.deaths / d.exposure / 2\n"
        other += f"future = lee_carter(paths = 20, seed = {seed})\n}}\n"
        other += "scenario s {\ndeath.deaths = 2 * d.deaths\n}\n"
        rows = table("measures", x=f"death + {second}", years=2030)
        return project.run(spec(project, "lee_carter(paths = 20)", other + rows)).stderr

    assert "W608" in messages(1, "other")
    assert messages(2, "other") == messages(1, "death[scenario s]") == ""


@pytest.mark.parametrize(
    ("rows", "axis"),
    [(table("backtest", origins=2000), "method"), (table("mortality_index"), "order")],
)
def test_an_axis_of_the_data_may_not_be_one_of_the_table(project, rows, axis):
    data = frame().merge(frame().iloc[:2, :0].assign(**{axis: ["a", "b"]}), how="cross")
    assert "E822" in project.error(spec(project, "trend", rows, data))


def test_nobody_outlives_the_oldest_age_of_a_series_of_rates(project):
    found = project.table(spec(project, "trend(oldest_age = 65)", table("life", years=2030)))
    beyond = found.query("age > 65")
    assert (beyond.l == 0).all() and beyond.e.isna().all()


def test_a_group_that_nobody_reaches_keeps_its_own_rate(project):
    given = "rate = cases {\nage 60: 50\notherwise: 0.25\n}"
    text = spec(project, "hold", table("life"), ages="60, 61, 65+", given=given)
    assert project.table(text).m[1:].tolist() == pytest.approx([0.25, 0.25], rel=0.01)


def test_an_age_with_no_deaths_in_the_last_year_takes_its_share_over_all_years(project):
    deaths = frame().deaths.to_numpy().reshape(2, 40, 10).copy()
    deaths[0, -1, 1] = deaths[0, :, 2] = 0
    data = frame(deaths)
    exposure = data.exposure.to_numpy().reshape(deaths.shape)
    future = "lee_carter(fit = poisson, groups = 60, 65, jump_off = fitted)"
    rows = table("measures", m="death", years=2030)
    m = project.table(spec(project, future, rows, data)).m.to_numpy().reshape(2, 10)
    rates = deaths / exposure
    shares = rates[0, :, :5].sum(axis=0)
    shares[2] = (deaths[0, :, :5].sum(axis=1) / exposure[0, :, :5].sum(axis=1)).sum()
    assert m[0, :5] / m[0, 0] == pytest.approx(shares / shares[0])
    # Groups with no zero keep the last year's proportions.
    assert m[0, 5:] / m[0, 5] == pytest.approx(rates[0, -1, 5:] / rates[0, -1, 5])
    assert m[1, :5] / m[1, 0] == pytest.approx(rates[1, -1, :5] / rates[1, -1, 0])
