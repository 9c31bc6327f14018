"""A mixture whose weights come from a backtest, against plain calculations."""

import numpy as np
import pytest

from tests.mortality import DEATHS, RATES, expectancy, frame, spec, table

TESTED = "weights = backtest, origins = 2000, 2004, 2012, horizons = 2, 10, ages = 65..69+"
BLEND = f"mixture(trend, hold, {TESTED}, paths = 250)"


def plain_weights(last_year):
    squares = []
    for carries_on in (True, False):
        errors = []
        for origin in (20, 24, 32):
            pace = (RATES[:, origin] / RATES[:, 0]) ** (carries_on / origin)
            for h in (2, 10):
                if 1980 + origin + h <= last_year:
                    made, seen = RATES[:, origin] * pace**h, RATES[:, origin + h]
                    errors.append(expectancy(made[:, 5:]) - expectancy(seen[:, 5:]))
        squares.append(np.mean(np.square(errors)))
    return 1 / np.array(squares) / (1 / np.array(squares)).sum()


def test_weights_are_inverse_to_the_mean_square_errors(project):
    text = spec(project, BLEND, table("fit"))
    assert list(project.table(text).weight) == pytest.approx(plain_weights(2019), rel=1e-6)
    assert project.run(text).stderr == ""


def test_paths_follow_the_parts_in_those_shares(project):
    share = 100 * plain_weights(2019)[0]  # the trend has the lower rates
    rows = table(
        "measures", m="death", years=2030, ages=60, percentiles=f"{share - 1}, {share + 1}"
    )
    below, above = project.table(spec(project, BLEND, rows)).m[:2]
    assert above == pytest.approx(RATES[0, -1, 0])
    assert below == pytest.approx(above * (above / RATES[0, 0, 0]) ** (11 / 39))


def test_a_part_with_paths_is_judged_by_its_central_forecast(project):
    def weights(part):
        return project.table(spec(project, f"mixture({part}, hold, {TESTED})", table("fit"))).weight

    assert list(weights("lee_carter(paths = 250)")) == pytest.approx(list(weights("lee_carter")))


def test_in_a_backtest_it_is_weighed_by_what_was_known_at_the_origin(project):
    first = plain_weights(2008)[0]
    stated = f"mixture(trend, hold, weights = {first:.12f}, {1 - first:.12f}, paths = 250)"
    # The interval's ends lie just on either side of the share, so that they depend on it.
    level = abs(2 * first - 1)
    later = DEATHS.copy()
    later[:, 30:] *= 3  # which would favour `hold`, if it were seen
    for interval in (level - 0.02, level + 0.02):
        rows = table("backtest", origins=2008, horizons=1, interval=f"{interval:.6f}")
        found, expected = (
            project.table(spec(project, future, rows, frame(later))) for future in (BLEND, stated)
        )
        assert found.equals(expected)
        assert (found.width > 0).all() == (interval > level)


def test_an_origin_before_any_outcome_is_an_error(project):
    rows = table("backtest", origins=2001, horizons=1)
    assert "test it from 2002 on" in project.error(spec(project, BLEND, rows))


def test_another_series_is_judged_by_its_own_figures(project):
    text = """
        assumption pay {
          amount = (100 * 1.02 ^ (year - 2000))[year 2000..2020]
          future = mixture(grow(1%), grow(4%), weights = backtest, origins = 2010, horizons = 1)
        }
        table t: fit { series = pay }"""
    assert list(project.table(text).weight) == pytest.approx([0.8, 0.2])
