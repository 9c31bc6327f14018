"""The `fit`, `mortality_index` and `backtest` tables."""

import numpy as np
import pytest

from tests.mortality import DEATHS, EXPOSURE, RATES, expectancy, frame, spec, table

same = np.testing.assert_allclose
CHANGES = np.diff(np.log(RATES), axis=1)


def test_the_fit_of_a_trend_and_of_a_bootstrap(project):
    trend = project.table(spec(project, "trend", table("fit")))
    same(trend.change, CHANGES.mean(axis=1).ravel())
    same(trend.change_se, CHANGES.std(axis=1, ddof=1).ravel() / np.sqrt(39))
    future = "block_bootstrap(block = 30) |> percentile(5)"
    blocks = project.table(spec(project, future, table("fit", measures="blocks, block_change")))
    assert set(blocks.blocks) == {10}
    means = [CHANGES[:, i : i + 30].mean(axis=1) for i in range(10)]
    same(blocks.block_change, np.mean(means, axis=0).ravel())


@pytest.mark.parametrize(
    ("future", "show", "columns"),
    [
        ("lee_carter", "ages", "age a b"),
        ("lee_carter(fit = poisson)", "ages", "age a a_se b b_se"),
        ("lee_carter(fit = poisson)", "years", "year k k_se"),
        ("block_bootstrap(block = 5)", "diagnostics", "periods blocks"),
        (
            "autoregressive(groups = 60, 65, index_year = 2000)",
            "ages",
            "age constant constant_se lag1 lag1_se index_lag1 index_lag1_se steady_state change"
            " sigma root",
        ),
    ],
)
def test_a_fit_shows_what_its_method_has(project, future, show, columns):
    found = project.table(spec(project, future, table("fit", show=show)))
    assert list(found.columns) == ["scenario", "sex", *columns.split()]
    assert found.notna().all().all()


def test_any_parameter_can_be_named_whatever_is_shown(project):
    rows = (
        table("fit")
        + "expect t.periods[male] = 40\nexpect t.lag3_se[male, age 60] = 0.1 within 0.1"
    )
    assert (
        project.run(spec(project, "autoregressive(order = 3, groups = 60, 65)", rows)).exit_code
        == 0
    )
    assert "has no `drift`" in project.error(spec(project, "trend", table("fit", measures="drift")))


def test_the_fit_of_a_mixture_is_its_weights(project):
    found = project.table(spec(project, "mixture(hold, trend, weights = 25%, 75%)", table("fit")))
    assert dict(zip(found.part, found.weight, strict=True)) == {"hold": 0.25, "trend": 0.75}


def test_an_index_weights_both_sexes_and_all_ages(project):
    rows = table("mortality_index", base_year="1990, 2000", years="1985..2010")
    found = project.table(spec(project, "hold", rows)).query("base_year == 2000")
    standardised = (RATES * EXPOSURE[:, 20:21]).sum(axis=(0, 2)) / DEATHS[:, 20].sum()
    same(found.fixed_weight, standardised[5:31])
    same(found.query("year == 2000").iloc[0, -6:].astype(float), 1)


def test_models_of_an_index(project):
    rows = table("mortality_index", show="models", variance_break=1990)
    found = project.table(spec(project, "hold", rows)).query("index == 'fixed_weight'")
    changes = np.diff(np.log((RATES * EXPOSURE[:, :1]).sum(axis=(0, 2))))
    squares = (changes - changes.mean()) ** 2
    weights = np.repeat([1 / squares[:9].mean(), 1 / squares[9:].mean()], [9, 30])
    assert found.constant.iloc[0] == pytest.approx(np.average(changes, weights=weights))
    assert found.lag2.isna().tolist() == [True, True, False]


@pytest.mark.parametrize("window", [None, 10])
def test_a_backtest_is_the_errors_of_forecasts_from_each_origin(project, window):
    rows = table(
        "backtest",
        methods="hold, trend(history = 1985..2019)",
        origins="2000..2015 step 5",
        horizons="1, 10",
        **{"window": window} if window else {},
    )
    found = project.table(spec(project, "hold", rows)).set_index(["method", "horizon"]).sort_index()
    for horizon, origins in ((1, [20, 25, 30, 35]), (10, [20, 25])):
        errors = []
        for o in origins:
            first = o - 9 if window else 5
            ahead = RATES[:, o] * (RATES[:, o] / RATES[:, first]) ** (horizon / (o - first))
            errors.append(expectancy(ahead) - expectancy(RATES[:, o + horizon]))
        row = found.loc["trend", horizon]
        same(row.bias, np.mean(errors, axis=0))
        same(row.mae, np.mean(np.abs(errors), axis=0))
        same(row.rmse, np.sqrt(np.mean(np.square(errors), axis=0)))
        assert set(row.forecasts) == {len(origins)} and row.coverage.isna().all()
    assert (found.loc["hold", 10].bias < 0).all()


def test_a_backtests_interval_is_that_of_the_same_forecast_made_by_hand(project):
    model = "lee_carter(paths = 300)"
    rows = table("backtest", origins=2004, horizons=15, interval="20%")
    found = project.table(spec(project, model, rows))
    rows = table("life", years=2019, ages=60, measures="e", percentiles="40, 50, 60")
    then = project.table(spec(project, model, rows, frame().query("year <= 2004")))
    (low, median, high), seen = then.e.to_numpy().reshape(2, 3).T, expectancy(RATES[:, -1])
    same(found.bias, median - seen)
    same(found.width, high - low)
    same(found.coverage, (low <= seen) & (seen <= high))
    same(found.score, high - low + 2.5 * (np.maximum(low - seen, 0) + np.maximum(seen - high, 0)))


def test_a_method_sees_nothing_after_its_origin(project):
    other = "decrement other: death {\ndeaths = d.deaths\nexposure = d.exposure\n}\n"
    methods = (
        "trend(learn_from = other), autoregressive(groups = 60, 65, index_year = 2015, paths = 50),"
        " mixture(lee_carter(history = 1980..2019), hold, paths = 50)"
    )
    rows = other + table("backtest", methods=methods, origins=2005, horizons=14)
    changed = DEATHS.copy()
    changed[:, 26:-1] *= 3
    before = project.table(spec(project, "hold", rows))
    assert before.equals(project.table(spec(project, "hold", rows, frame(changed))))
