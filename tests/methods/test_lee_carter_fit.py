import numpy as np
import pytest
from scipy import linalg, optimize, stats

from tests.mortality import DEATHS, EXPOSURE, RATES
from wltlang.methods import lee_carter
from wltlang.methods.age_period_cohort import Counts, Model, Terms
from wltlang.methods.draws import Draws
from wltlang.methods.log_changes import FitFailure


def standard_errors(fit, E):
    terms = Terms(fit.a, fit.b[None], fit.k[:, None], np.zeros(0))
    errors = Model(*E.shape, True, None).standard_errors(terms, Counts.of(E, E, np.ones(1), "log"))
    return lee_carter.Fit(errors.a, errors.b[0], errors.k[:, 0])


def test_svd_recovers_an_exact_model():
    a, b, k = np.linspace(-6, -2, 5), np.array([0.4, 0.3, 0.2, 0.2, -0.1]), np.linspace(3, -3, 9)
    fit = lee_carter.by_svd(a + np.outer(k, b))
    for found, true in ((fit.a, a), (fit.b, b), (fit.k, k)):
        np.testing.assert_allclose(found, true, atol=1e-12)


def test_poisson_with_zeros_is_the_maximum_that_a_general_optimiser_finds():
    rng = np.random.default_rng(2)
    E = np.full((12, 4), 60.0)
    E[3, 2] = 0
    D = rng.poisson(E * np.exp(np.linspace(-3, -1, 4) - 0.1 * np.arange(12)[:, None])) * 1.0
    assert (D == 0).sum() > 3

    def loss(x):
        log_m = x[:4] + np.outer(x[8:], x[4:8])
        return (E * np.exp(log_m) - D * log_m).sum()

    fit = lee_carter.by_poisson(D, E)
    best = optimize.minimize(
        loss, np.r_[np.full(4, -2.0), np.full(4, 0.25), np.linspace(1, -1, 12)]
    )
    assert loss(np.r_[fit.a, fit.b, fit.k]) == pytest.approx(best.fun, abs=1e-6)
    assert (fit.b.sum(), fit.k.sum()) == pytest.approx((1, 0), abs=1e-12)


def test_standard_errors_match_the_spread_of_refits():
    fit, rng = lee_carter.by_poisson(DEATHS[0], EXPOSURE[0]), np.random.default_rng(1)
    mean = EXPOSURE[0] * np.exp(fit.log_m)
    refits = [lee_carter.by_poisson(rng.poisson(mean) * 1.0, EXPOSURE[0]) for _ in range(300)]
    errors = standard_errors(fit, EXPOSURE[0])
    for name in "abk":
        spread = np.std([getattr(refit, name) for refit in refits], axis=0)
        np.testing.assert_allclose(getattr(errors, name), spread, rtol=0.16)  # 4 standard errors


@pytest.mark.parametrize("uncertain", [False, True])
def test_the_walk_has_the_mean_and_covariance_of_the_history(uncertain):
    fits = [lee_carter.by_svd(np.log(m)) for m in RATES]
    steps = np.diff([fit.k for fit in fits])
    walk = lee_carter.RandomWalk.of(fits, uncertain)
    k = walk.changes(np.array([30]), Draws(1, 0, 20_000))[0, :, 0]
    np.testing.assert_allclose(k.mean(axis=1), 30 * steps.mean(axis=1), rtol=0.01)
    np.testing.assert_allclose(np.cov(k), np.cov(steps) * (30 + uncertain * 900 / 39), rtol=0.04)


A, B, K = np.array([-5.0, -4, -2]), np.array([0.5, 0.3, 0.2]), np.array([3.0, 1, 0.5, -4.5])
EXACT = lee_carter.Fit(A, B, K)


def failure_of(fit, *arguments):
    with pytest.raises(FitFailure) as failure:
        fit(*arguments)
    return failure.value.reason, failure.value.where, failure.value.size


@pytest.mark.parametrize("size", [1e-3, 1, 3])
@pytest.mark.parametrize("exposure", [0.5, 1e5])
def test_both_fits_recover_the_model_that_gave_the_deaths(size, exposure):
    log_m, E = A + np.outer(size * K, B), np.full((4, 3), exposure)
    D = E * np.exp(log_m)
    E[1, 1], D[1, 1] = 0, 99  # deaths with no exposure count for nothing
    for fit in (lee_carter.by_svd(log_m), lee_carter.by_poisson(D, E)):
        np.testing.assert_allclose([*fit.a, *fit.b, *fit.k], [*A, *B, *size * K], atol=1e-5)
        np.testing.assert_allclose(fit.log_m, log_m, atol=1e-7)


def test_rates_that_never_change_have_no_trend_and_nothing_tells_b():
    E = np.full((4, 3), 1024.0)
    for fit in (lee_carter.by_svd(np.tile(A, (4, 1))), lee_carter.by_poisson(E * np.exp(A), E)):
        np.testing.assert_allclose([*fit.a, *fit.b, *fit.k], [*A, *[1 / 3] * 3, *0 * K], atol=1e-9)
    errors = standard_errors(lee_carter.Fit(A, B, 0 * K), E)
    assert np.isnan([*errors.a, *errors.b, *errors.k]).sum() == 10


def test_a_fit_that_cannot_be_made_says_why_and_where():
    opposed = A + np.outer(K, [1, -1, 0])
    assert failure_of(lee_carter.by_svd, opposed) == ("balanced", (0, 0), 0)
    E = np.full((4, 3), 1e4)
    D = E * np.exp(EXACT.log_m)
    assert failure_of(lee_carter.by_poisson, D * [1, 1, 0], E)[:2] == ("no deaths", (0, 2))
    D[1:, 1] = 0  # the likelihood rises for ever as this age's later rates fall
    reason, where, rounds = failure_of(lee_carter.by_poisson, D, E)
    assert (reason, where) == ("unsettled", (0, 1)) and 1 < rounds <= lee_carter.MOST_ROUNDS


def test_an_adjusted_fit_meets_its_target_in_every_year():
    target = np.exp(A + np.outer(K + np.array([9, 0, -0.1, -20]), B))
    fit = lee_carter.adjusted(EXACT, lambda m: m.sum(axis=1) - target.sum(axis=1))
    np.testing.assert_allclose(np.exp(fit.log_m), target)
    assert (*fit.b, fit.k.sum()) == pytest.approx((*B, 0))
    out_of_reach = np.array([0.1, 0.1, -1, 0.1])
    found = failure_of(
        lee_carter.adjusted, EXACT, lambda m: np.log(m.sum(axis=1)) ** 2 - 100 * out_of_reach
    )
    assert (found[0], found[2]) == ("no match", 2)


def test_the_expectancy_that_is_matched_is_the_integral_of_survival():
    m, t = np.array([[0.3, 0.02, 0.1], [0.05, 0.05, 0.05]]), np.linspace(0, 400, 40_001)
    spent = np.clip(t[:, None] - [0, 1, 5], 0, [1, 4, np.inf])
    exact = np.trapezoid(np.exp(-m @ spent.T), t)
    np.testing.assert_allclose(lee_carter.expectancy(m, np.array([1.0, 4, 1])), exact, rtol=1e-5)


def test_the_likelihood_and_the_deviance_are_scipys():
    E = np.array([[100.0, 200, 0.5], [0, 300, 50], [400, 100, 20], [900, 500, 70]])
    D = np.array([[3.0, 9, 1], [7, 0, 8], [1, 2, 4], [0, 2, 5]])
    seen, mean = D[E > 0], (E * np.exp(A + np.outer(K, B)))[E > 0]
    fitted, saturated = (stats.poisson.logpmf(seen, x).sum() for x in (mean, seen))
    counts = Counts.of(D, E, np.ones(1), "log")
    assert counts.log_likelihood(EXACT.log_m) == pytest.approx(fitted)
    assert np.nansum(counts.residuals(EXACT.log_m) ** 2) == pytest.approx(2 * (saturated - fitted))


def test_standard_errors_are_those_of_the_curvature_of_the_likelihood():
    E = np.random.default_rng(1).uniform(1e3, 1e4, (4, 3))
    # The free parameters: all but the last b and the last k, which the constraints settle.
    free = linalg.block_diag(np.eye(3), *(np.vstack([np.eye(n), -np.ones(n)]) for n in (2, 3)))
    slopes = [
        [*np.eye(3)[x], *K[t] * np.eye(3)[x], *B[x] * np.eye(4)[t]] for t, x in np.ndindex(4, 3)
    ]
    design = slopes @ free
    information = design.T @ ((E * np.exp(EXACT.log_m)).reshape(-1, 1) * design)
    errors = standard_errors(EXACT, E)
    variances = np.diag(free @ np.linalg.inv(information) @ free.T)
    np.testing.assert_allclose([*errors.a, *errors.b, *errors.k], np.sqrt(variances))


def test_one_walk_is_its_drift_and_the_sum_of_its_draws():
    """The streams are those of the first release, as a seed must give the same paths."""
    walk, draws, steps = lee_carter.RandomWalk.of([EXACT], True), Draws(3, 0, 5), np.array([1, 4])
    drift, sigma = np.diff(K).mean(), np.diff(K).std(ddof=1)
    assert (*walk.sigma, *walk.loadings[0]) == pytest.approx((sigma, *B))
    np.testing.assert_allclose(walk.changes(steps, None), drift * steps.reshape(2, 1, 1, 1))
    z, z_of_drift = (draws.of(s, lambda rng, n: rng.standard_normal((4, n))) for s in (30, 31))
    drifts = drift + sigma / np.sqrt(3) * z_of_drift[0]
    expected = [h * drifts + sigma * z[:h].sum(axis=0) for h in steps]
    np.testing.assert_allclose(walk.changes(steps, draws)[:, 0, 0], expected)


def test_a_walk_seen_at_uneven_years_is_weighted_least_squares():
    gaps = np.array([1.0, 5, 2])
    walk = lee_carter.RandomWalk.of([EXACT], False, gaps)
    (drift,), (squares,), *_ = np.linalg.lstsq(np.sqrt(gaps)[:, None], np.diff(K) / np.sqrt(gaps))
    assert (*walk.drift, *walk.sigma**2, walk.observed) == pytest.approx((drift, squares / 2, 8))


def test_a_poisson_fit_counts_the_rounds_that_it_needs(monkeypatch):
    rounds = lee_carter.by_poisson(DEATHS[0], EXPOSURE[0]).rounds
    assert rounds < 12  # Newton's steps, from a good start
    monkeypatch.setattr(lee_carter, "MOST_ROUNDS", rounds)
    assert lee_carter.by_poisson(DEATHS[0], EXPOSURE[0]).rounds == rounds
    monkeypatch.setattr(lee_carter, "MOST_ROUNDS", rounds - 1)
    assert failure_of(lee_carter.by_poisson, DEATHS[0], EXPOSURE[0])[::2] == (
        "unsettled",
        rounds - 1,
    )
