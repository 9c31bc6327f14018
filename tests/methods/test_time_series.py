"""The regressions and the simulators against textbook formulas and plain loops."""

import numpy as np
import pytest

from tests.mortality import EXPOSURE, RATES
from wltlang.methods import mortality_index, sur
from wltlang.methods.autoregression import Autoregression, Fit, regressors
from wltlang.methods.block_bootstrap import BlockBootstrap
from wltlang.methods.draws import Draws

LOG_M = np.log(RATES[0, :, :4])
WEIGHTS = EXPOSURE[0, -1, :4]


def stacked_gls(y, X, covariance):
    T, n, k = X.shape
    design = np.zeros((n * T, n * k))
    for i in range(n):
        design[i * T : (i + 1) * T, i * k : (i + 1) * k] = X[:, i]
    weight = np.kron(np.linalg.inv(covariance), np.eye(T))
    variance = np.linalg.inv(design.T @ weight @ design)
    beta = variance @ design.T @ weight @ y.T.ravel()
    return beta, np.sqrt(np.diag(variance)), (y.T.ravel() - design @ beta).reshape(n, T)


def test_sur_is_gls_on_the_stacked_equations():
    y, X = np.diff(LOG_M, axis=0)[2:], regressors(LOG_M, 2, None)[:-1]
    ols, _, residuals = stacked_gls(y, X, np.eye(4))
    beta, errors, _ = stacked_gls(y, X, residuals @ residuals.T / len(y))
    np.testing.assert_allclose(sur.fit(y, X, "ols").coefficients.ravel(), ols)
    np.testing.assert_allclose(sur.fit(y, X, "sur").coefficients.ravel(), beta)
    np.testing.assert_allclose(sur.fit(y, X, "sur").standard_errors.ravel(), errors)


def test_iterated_sur_ends_at_a_fixed_point():
    y, X = np.diff(LOG_M, axis=0)[1:], regressors(LOG_M, 1, None)[:-1]
    fit = sur.fit(y, X, "iterated_sur")
    again = stacked_gls(y, X, fit.residuals.T @ fit.residuals / len(y))[0]
    assert fit.rounds > 2
    np.testing.assert_allclose(fit.coefficients.ravel(), again, atol=1e-8)


def system(order=2, weights=None, errors="residuals", donors=None, redeal=None):
    fit = Fit.of(LOG_M, order, weights, "sur")
    lags = regressors(LOG_M, order, weights)[-1:, :, 1:]
    levels = None if weights is None else fit.shares[None]
    return Autoregression((fit,), lags, levels, (1, 4), errors, donors, redeal)


@pytest.mark.parametrize("weights", [None, WEIGHTS], ids=["own lags", "quasi-VAR"])
def test_the_central_path_is_the_plain_recursion(weights):
    model, path = system(weights=weights), list(LOG_M)
    beta = model.fits[0].system.coefficients
    for _ in range(8):
        terms = [np.ones(4), path[-1] - path[-2], path[-2] - path[-3]]
        if weights is not None:
            M = np.log(np.exp(path[-3:]) @ weights)
            terms += [np.full(4, M[2] - M[1]), np.full(4, M[1] - M[0])]
        path.append(path[-1] + (beta * np.transpose(terms)).sum(axis=1))
    found = model.changes(np.array([1, 8]), None)[:, 0, :, 0]
    np.testing.assert_allclose(found, np.array([path[-8], path[-1]]) - LOG_M[-1])


def test_the_central_path_settles_at_the_steady_state():
    late = system().changes(np.array([199, 200]), None)[:, 0, :, 0]
    np.testing.assert_allclose(late[1] - late[0], system().fits[0].steady_states)


def test_a_shock_is_a_whole_vector_of_residuals_or_has_their_covariance():
    first, residuals = np.array([1]), system().fits[0].system.residuals
    central = system().changes(first, None)[0, 0]
    drawn = (system().changes(first, Draws(1, 0, 500))[0, 0] - central).T
    nearest = np.abs(drawn[:, None] - residuals).max(axis=2)
    assert nearest.min(axis=1).max() < 1e-14
    assert len(set(nearest.argmin(axis=1))) == len(residuals)
    normal = system(errors="normal").changes(first, Draws(1, 0, 40_000))[0, 0]
    np.testing.assert_allclose(np.cov(normal), np.cov(residuals.T, bias=True), rtol=0.05)


@pytest.mark.parametrize("weights", [None, WEIGHTS], ids=["own lags", "quasi-VAR"])
def test_every_group_takes_its_donors_steady_state(weights):
    model = system(weights=weights, donors=np.array([3]))
    late = model.changes(np.array([199, 200]), None)[:, 0, :, 0]
    np.testing.assert_allclose(late[1] - late[0], model.fits[0].steady_states[3])


def test_dealing_more_often_narrows_the_spread_as_independent_deals_should():
    steps, draws, donors = np.array([40]), Draws(1, 0, 4_000), np.arange(4)
    plain = system(order=0).changes(steps, draws)  # the same shocks, so they cancel
    steady = system(order=0).fits[0].steady_states
    for redeal, deals in ((None, 1), (10, 4)):
        extra = system(order=0, donors=donors, redeal=redeal).changes(steps, draws) - plain
        np.testing.assert_allclose(extra.var(axis=-1), 1600 / deals * steady.var(), rtol=0.08)


def test_a_bootstrap_path_is_runs_of_the_history_end_to_end():
    log_m = np.log(RATES).transpose(1, 0, 2)
    history = np.diff(log_m, axis=0)
    blocks = np.array([history[i : i + 7] for i in range(33)])
    paths = BlockBootstrap(log_m, 7, None, 20).changes(np.arange(1, 18), Draws(1, 0, 300))
    used = set()
    for path in np.moveaxis(np.diff(paths, axis=0, prepend=0), -1, 0):
        for run in (path[:7], path[7:14], path[14:]):
            gaps = np.abs(blocks[:, : len(run)] - run).max(axis=(1, 2, 3))
            assert gaps.min() < 1e-12
            used.add(gaps.argmin())
    assert len(used) == 33


def test_donors_lend_rows_of_one_block_within_their_own_system():
    rows, times = np.arange(8.0).reshape(2, 4), np.arange(6.0)[:, None, None]
    log_m = rows * times + 100 * times**2  # a change shows its row and its year
    drawn = BlockBootstrap(log_m, 2, np.array([1, 3]), 4).changes(np.array([1]), Draws(1, 0, 200))[
        0
    ]
    assert (set(drawn[0].ravel() % 100), set(drawn[1].ravel() % 100)) == ({1, 3}, {5, 7})
    assert (np.ptp(drawn // 100, axis=(0, 1)) == 0).all()
    assert (drawn[0, 0] != drawn[0, 1]).any()


def test_indexes_of_a_worked_example():
    m, N = np.array([[0.01, 0.1], [0.02, 0.05]]), np.array([[300.0, 100], [100, 200]])
    found = {name: index[1] for name, index in mortality_index.indexes(m, N, 0).items()}
    early, late = 3 / 13 - 10 / 13, 2 / 12 - 10 / 12  # one rate doubles and the other halves
    assert found == pytest.approx(
        {
            "fixed_weight": 11 / 13,
            "paasche": 12 / 21,
            "geometric": 2**0.5,
            "fisher": (11 / 13 * 12 / 21) ** 0.5,
            "tornqvist": 2 ** ((early + late) / 2),
            "divisia": 2**early,
        }
    )


def test_gls_recovers_an_autoregression_and_both_variances():
    rng, changes = np.random.default_rng(1), np.zeros(20_000)
    for t in range(1, len(changes)):
        changes[t] = 0.5 - 0.3 * changes[t - 1] + rng.normal(0, 3 if t < 8_000 else 1)
    model = mortality_index.autoregression(changes, 1, 8_000)
    assert (np.abs(model.coefficients - [0.5, -0.3]) < 3 * model.standard_errors).all()
    assert (model.sigma_before, model.sigma) == pytest.approx((3, 1), rel=0.03)
    assert (
        model.standard_errors[0]
        < mortality_index.autoregression(changes, 1, None).standard_errors[0]
    )
