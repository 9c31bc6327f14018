"""Lines, curves, interpolation and smoothing, against NumPy's own, closed forms and plain loops."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from wltlang.methods import age_curves, kernel_smoothing, trajectories
from wltlang.methods.interpolation import interpolate
from wltlang.methods.straight_line import fit_line
from wltlang.methods.trend import Trend, oldest_ages, taper

NAN = np.nan
X = np.array([1.0, 2, 4, 7, 8])


def test_a_line_is_numpys():
    y = np.random.default_rng(1).normal(size=(2, 3, 5)) + 0.3 * X
    line = fit_line(X, y)
    for cell in np.ndindex(2, 3):
        slope, intercept = np.polyfit(X, y[cell], 1)
        assert (line.intercept[cell], line.slope[cell]) == pytest.approx((intercept, slope))
        assert line.r_squared[cell] == pytest.approx(np.corrcoef(X, y[cell])[0, 1] ** 2)
        assert_allclose(line.fitted[cell], intercept + slope * X)


def test_a_flat_series_has_no_r_squared_and_an_exact_line_no_more_than_one():
    slopes = np.random.default_rng(1).normal(size=(40, 1))
    r_squared = fit_line(X[:3], np.vstack([np.full(3, 0.1), 0.1 + slopes * X[:3]])).r_squared
    assert np.isnan(r_squared[0])
    assert r_squared[1:].max() == 1 and r_squared[1:].min() > 1 - 1e-12


CURVES = {
    "linear": lambda x: 0.1 * x - 3,
    "gompertz": lambda x: np.exp(0.1 * x - 3),
    "kannisto": lambda x: np.exp(0.1 * x - 3) / (1 + np.exp(0.1 * x - 3)),
}


@pytest.mark.parametrize("name", CURVES)
def test_a_curve_goes_on_as_it_began(name):
    at, later = np.array([0.0, 30, 90]), np.array([[0], [5]])
    found = age_curves.fitted(name, X, CURVES[name](X + later), at)
    assert_allclose(found, CURVES[name](at + later), atol=1e-12)


@pytest.mark.parametrize(("name", "bad"), [("gompertz", 0), ("kannisto", 0), ("kannisto", 1)])
def test_a_point_off_a_curves_scale_spoils_only_its_own_series(name, bad):
    found = age_curves.fitted(name, X[:2], np.array([[0.1, bad], [0.1, 0.2]]), X[:2])
    assert_allclose(found, [[NAN, NAN], [0.1, 0.2]])


def test_a_steep_curve_does_not_overflow():
    far, y = np.array([1e4]), np.array([0.1, 0.9])
    assert np.isfinite(age_curves.fitted("gompertz", X[:2], y, far))
    assert age_curves.fitted("kannisto", X[:2], y[::-1], far) == pytest.approx(0)


FIRSTS, LASTS = np.array([0.0, 1, 5, 12, 20]), np.array([0.0, 4, 9, 12, 24])
SERIES = st.lists(st.floats(0.1, 9) | st.just(NAN), min_size=5, max_size=5)


def interpolated(y, at, log):
    known = ~np.isnan(y)
    if not known.any():
        return np.full(at.shape, NAN)
    middles = (FIRSTS + LASTS)[known] / 2
    line = np.interp(at, middles, np.log(y[known]) if log else y[known])
    is_within = (at >= FIRSTS[known][0]) & (at <= LASTS[known][-1])
    return np.where(is_within, np.exp(line) if log else line, NAN)


@given(st.lists(SERIES, min_size=1, max_size=3), st.booleans())
def test_each_series_is_interpolated_between_the_points_that_it_has(rows, log):
    at = np.arange(-2, 27, 0.5)
    for y in (np.array(rows), np.nan_to_num(rows, nan=2.0)):
        expected = [interpolated(row, at, log) for row in y]
        assert_allclose(interpolate(y, FIRSTS, LASTS, at, log), expected)


def test_logarithms_keep_a_zero_but_lead_nowhere_from_it():
    y, x, at = np.array([0.0, 1, 4, 0]), np.array([0.0, 2, 4, 6]), np.arange(7.0)
    assert_allclose(interpolate(y, x, x, at, log=True), [0, NAN, 1, 2, 4, NAN, 0])
    assert_allclose(interpolate(y, x, x, at), [0, 0.5, 1, 2.5, 4, 2, 0])


def kernel_mean(x, y, at, width):
    weights = np.exp(-(((x - at) / width) ** 2) / 2)[~np.isnan(y)]
    return weights @ y[~np.isnan(y)] / weights.sum()


def test_each_series_is_smoothed_with_its_own_bandwidth_and_keeps_its_gaps():
    y, widths = np.array([[1, 3, 2, 5, 4], [2, NAN, 1, 7, 3], [1, 2, 3, 4, 5]]), [0.7, 3, NAN]
    found = kernel_smoothing.smoothed(X, y, np.array(widths))
    expected = [[kernel_mean(X, y[i], at, widths[i]) for at in X] for i in range(3)]
    assert_allclose(found, np.where(np.isnan(y), NAN, expected))


def test_a_point_far_from_all_others_is_predicted_by_them():
    x, y = np.array([0.0, 1, 2, 500]), np.array([[1.0, 1, 1, 9]])
    assert_allclose(kernel_smoothing.smoothed(x, y, np.array(0.3)), y)
    assert_allclose(kernel_smoothing._means(x, y, 0.3, leave_out=True), 1)


def test_the_bandwidth_is_the_one_that_best_predicts_each_point_from_the_others():
    x = np.arange(12.0)
    y = np.sin(x / 3) + np.random.default_rng(4).normal(0, 0.4, (2, 12))
    y[1, 4] = NAN

    def loss(row, width):
        others = [np.where(x == at, NAN, row) for at in x]
        return np.nansum((row - [kernel_mean(x, others[int(at)], at, width) for at in x]) ** 2)

    widths = np.geomspace(0.5, 4, 100)
    best = [min(widths, key=lambda width, row=row: loss(row, width)) for row in y]
    assert widths[0] < min(best) and max(best) < widths[-1]
    assert_allclose(kernel_smoothing.cross_validated(x, y), best, rtol=0.02)


def test_the_bandwidth_stays_between_a_quarter_of_the_spacing_and_the_span():
    y = np.array([[0, 1, 4, 9], [1, -1, 1, -1], [1, 2, 3, NAN], [1, NAN, 2, NAN]])
    found = kernel_smoothing.cross_validated(np.arange(0, 8.0, 2), y)
    assert_allclose(found, [0.5, 6, 0.5, NAN])


def test_a_path_reaches_its_target_and_stays_there():
    start, target, progress = np.array(0.2), np.array(0.8), np.array([0, 0.5, 1, 1.5])
    assert_allclose(trajectories.linear(start, target, progress), [0.2, 0.5, 0.8, 0.8])
    assert_allclose(trajectories.geometric(start, target, progress), [0.2, 0.4, 0.8, 0.8])


def test_a_geometric_path_cannot_reach_or_cross_zero():
    start, target = np.array([-1.0, 0, 0, 1, 1]), np.array([-4.0, 0, 1, 0, -1])
    assert_allclose(trajectories.geometric(start, target, np.array(0.5)), [-2, 0, NAN, NAN, NAN])
    assert_allclose(trajectories.geometric(start, target, np.array(1)), [-4, 0, NAN, NAN, NAN])


def test_growth_compounds_along_the_years():
    rates = np.array([[0.1], [-0.5]])
    expected = np.array([[1.1, 1.21, 1.331], [0.5, 0.25, 0.125]])
    assert_allclose(trajectories.compounded(rates, 3), expected)
    assert_allclose(trajectories.compounded(rates.T, 3, axis=0), expected.T)


def test_a_factor_on_the_rate_and_one_on_the_probability():
    # With deaths spread evenly, q = 0.4 is m = 0.5, and q = 2/9 is m = 0.25.
    q, factor = np.array([0.4, 1, 0.4]), np.array([0.5, 0.5, 10])
    assert_allclose(trajectories.scale_rate_of(q, factor), [2 / 9, 1, 1])
    assert trajectories.scale_probability_of(np.array(0.5), np.array(5 / 9)) == pytest.approx(0.25)


def test_a_taper_and_an_oldest_age_move_in_a_line_and_then_hold():
    elapsed = np.array([0, 1, 2, 4, 9])
    assert_allclose(taper(elapsed, 0.2, 4), [1, 0.8, 0.6, 0.2, 0.2])
    assert oldest_ages(elapsed, 100, 110, 4).tolist() == [100, 102, 105, 110, 110]


def test_a_trend_adds_up_the_pace_of_each_year():
    steps, paces = np.array([1, 3]), np.zeros((2, 7))
    assert_allclose(Trend(paces, 5).changes(steps, None)[:, :, 0, 0], [[5, 5], [15, 15]])
    assert Trend(paces, 1).changes(np.array([4]), None).ravel().tolist() == [4, 4]
    tapered = Trend(paces, 2, share=0.2, span=4).changes(steps, None)
    assert tapered.shape == (2, 2, 1, 1)
    assert_allclose(tapered[:, 0].ravel(), [0.8 + 0.6, 0.8 + 0.6 + 0.4 + 3 * 0.2])


@pytest.mark.parametrize("heading", ["nqx", "figure"], ids=["over the group", "of unknown kind"])
@pytest.mark.parametrize("name", ["gompertz", "kannisto"])
def test_probabilities_of_wide_groups_are_extended_by_their_yearly_force(project, name, heading):
    """Women lack the last two groups, so their curve fills wide groups as well as single ages."""

    def probability(first, last):
        return 1 - np.exp(-(last - first + 1) * CURVES[name]((first + last) / 2 - 80))

    groups = [(50, 54), (55, 64), (65, 69), (70, 79)]
    known = {"male": groups, "female": groups[:2]}
    rows = (f"{sex},{a}-{b},{probability(a, b)}\n" for sex in known for a, b in known[sex])
    project.write("d.csv", f"sex,age,{heading}\n" + "".join(rows))
    t = project.table(f"""
        data d {{ file = "d.csv" }}
        decrement death {{ probability = d.{heading} |> extend_ages({name}, fit = 50..64) }}
        table t: measures {{ q = death }}""").query("age < 90")
    expected = [probability(*ages) for ages in (*groups, *((x, x) for x in range(80, 90)))]
    assert_allclose(t.q, expected * 2)
