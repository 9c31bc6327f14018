import numpy as np
import pytest
from scipy import optimize

from tests.mortality import DEATHS, EXPOSURE, RATES
from wltlang.methods import lee_carter
from wltlang.methods.draws import Draws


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
    errors = lee_carter.standard_errors(fit, EXPOSURE[0])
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
