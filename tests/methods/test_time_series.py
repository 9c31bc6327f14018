"""The regressions and the simulators against textbook formulas and plain loops."""

import numpy as np
import pytest

from tests.mortality import EXPOSURE, RATES
from wltlang.methods import mortality_index, sur
from wltlang.methods.autoregression import Autoregression, Fit, regressors
from wltlang.methods.block_bootstrap import BlockBootstrap
from wltlang.methods.draws import Draws
from wltlang.methods.log_changes import FitFailure, covariance_root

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


def test_ols_has_each_equations_own_residuals_and_standard_errors():
    y, X = np.diff(LOG_M, axis=0)[2:], regressors(LOG_M, 2, None)[:-1]
    fit = sur.fit(y, X, "ols")
    residuals = stacked_gls(y, X, np.eye(4))[2]
    errors = stacked_gls(y, X, np.diag((residuals**2).sum(axis=1) / (len(y) - 3)))[1]
    np.testing.assert_allclose(fit.residuals.T, residuals)
    np.testing.assert_allclose(fit.standard_errors.ravel(), errors)
    assert (fit.rounds, sur.fit(y, X, "sur").rounds) == (0, 1)
    np.testing.assert_allclose(Fit.of(LOG_M, 2, None, "ols").system.coefficients, fit.coefficients)


def failure_of(fit, *arguments):
    with pytest.raises(FitFailure) as failure:
        fit(*arguments)
    return failure.value.reason, failure.value.where, failure.value.size


def test_a_system_that_cannot_be_fitted_says_why_and_where(monkeypatch):
    y, X = np.diff(LOG_M, axis=0)[1:], regressors(LOG_M, 1, None)[:-1]
    flat, exact = X.copy(), y.copy()
    flat[:, 2, 1], exact[:, 3] = 0.5, 2 * X[:, 3, 1]
    assert failure_of(sur.fit, y, flat, "ols")[:2] == ("constant", (0, 2))
    assert failure_of(sur.fit, exact, X, "sur")[:2] == ("constant", (0, 3))
    twice = [0, 1, 1]
    assert failure_of(sur.fit, y[:, twice], X[:, twice], "sur") == ("singular", (0, 0), 1)
    assert sur.fit(y / 1e4, X, "sur").rounds == 1  # small errors are not singular ones
    rounds = sur.fit(y, X, "iterated_sur").rounds
    monkeypatch.setattr(sur, "MOST_ROUNDS", rounds)
    assert sur.fit(y, X, "iterated_sur").rounds == rounds
    monkeypatch.setattr(sur, "MOST_ROUNDS", rounds - 1)
    assert failure_of(sur.fit, y, X, "iterated_sur") == ("unsettled", (0, 0), rounds - 1)


@pytest.mark.parametrize("weights", [None, np.ones(4)], ids=["own lags", "quasi-VAR"])
def test_changes_that_grow_without_bound_are_refused(weights):
    growing = LOG_M.copy()
    growing[:, 2] = -9 - 1e-3 * 1.2 ** np.arange(len(LOG_M)) + 1e-5 * LOG_M[::-1, 0]
    reason, where, root = failure_of(Fit.of, growing, 2, weights, "ols")
    assert (reason, where, root) == ("explosive", (0, 2), pytest.approx(1.2, abs=1e-3))


def test_a_quasi_var_settles_at_its_steady_state_while_the_index_keeps_its_parts():
    fit = system(weights=WEIGHTS).fits[0]
    beta, change = fit.system.coefficients, np.zeros(4)
    for _ in range(300):  # each step goes half the way, so that it cannot swing
        lags = beta[:, 1:3].sum(axis=1) * change + beta[:, 3:].sum(axis=1) * (fit.shares @ change)
        change = (change + beta[:, 0] + lags) / 2
    np.testing.assert_allclose(fit.steady_states, change)


def test_each_path_of_each_system_has_its_own_index_and_its_own_deals():
    """A plain loop over paths. The streams are those of the first release."""
    histories, donors, draws = np.log(RATES[:, :, :4]), np.array([0, 3]), Draws(2, 0, 3)
    fits = tuple(Fit.of(log_m, 1, WEIGHTS, "sur") for log_m in histories)
    lags = np.stack([regressors(log_m, 1, WEIGHTS)[-1, :, 1:] for log_m in histories])
    levels = np.stack([fit.shares for fit in fits])
    model = Autoregression(fits, lags, levels, (2, 4), "residuals", donors, redeal=2)
    found = model.changes(np.array([1, 2, 3]), draws)
    years = draws.of(20, lambda rng, n: rng.integers(38, size=(3, n)))
    deals = draws.of(22, lambda rng, n: rng.integers(2, size=(2, 2, 4, n)))
    for which, path in np.ndindex(2, 3):
        fit, log_m = fits[which], list(histories[which])
        _, own, on_index = fit.system.coefficients.T
        for step in range(3):
            steady = fit.steady_states[donors[deals[step // 2, which, :, path]]]
            index = np.diff(np.log(np.exp(log_m[-2:]) @ WEIGHTS))
            change = steady + own * (log_m[-1] - log_m[-2] - steady)
            change += on_index * (index - fit.shares @ steady)
            log_m.append(log_m[-1] + change + fit.system.residuals[years[step, path]])
        np.testing.assert_allclose(found[:, which, :, path], np.array(log_m[-3:]) - log_m[-4])


@pytest.mark.parametrize("donors", [None, np.array([1, 3])])
def test_the_bootstraps_central_path_is_the_mean_of_all_its_blocks(donors):
    log_m = np.log(RATES[:, :, :4]).transpose(1, 0, 2)
    part, whole = (np.mean([log_m[i + k] - log_m[i] for i in range(33)], axis=0) for k in (2, 7))
    expected = np.array([part, whole, 2 * whole + part])
    if donors is not None:
        expected[:] = (expected[..., 1:2] + expected[..., 3:]) / 2
    found = BlockBootstrap(log_m, 7, donors, 4).changes(np.array([2, 7, 16]), None)
    np.testing.assert_allclose(found, expected[..., None])


def test_the_root_of_a_covariance_is_choleskys():
    """Another root would do as well, but would give other paths for a seed."""
    deviations = np.random.default_rng(1).normal(size=(9, 4)) / 10
    for x in (deviations, -deviations):
        np.testing.assert_allclose(covariance_root(x, 8), np.linalg.cholesky(x.T @ x / 8))


def test_a_chained_index_is_the_product_of_its_links_and_one_in_its_base_year():
    m, N = RATES[0, :5], EXPOSURE[0, :5]
    links = [mortality_index.indexes(m[t : t + 2], N[t : t + 2], 0)["divisia"][1] for t in range(4)]
    chain, found = np.cumprod([1, *links]), mortality_index.indexes(m, N, 2)
    np.testing.assert_allclose(found["divisia"], chain / chain[2])
    np.testing.assert_allclose([index[2] for index in found.values()], 1)


def test_a_stationary_rate_is_the_deaths_over_the_years_lived():
    m, widths = np.array([[0.3, 0.02, 0.1], [0.1, 0, 2]]), np.array([1.0, 4, 5])
    t = np.linspace(0, 10, 10_001)
    l = np.exp(-m @ np.clip(t[:, None] - [0, 1, 5], 0, widths).T)
    exact = (1 - l[:, -1]) / np.trapezoid(l, t)
    np.testing.assert_allclose(mortality_index.stationary_rate(m, widths), exact, rtol=1e-6)


@pytest.mark.parametrize("later", [None, 2, 9, 19])
def test_the_gls_of_an_index_is_numpys_weighted_line(later):
    changes = 3 + np.random.default_rng(2).normal(size=20) * np.linspace(4, 1, 20)
    x, y, weights = changes[:-1], changes[1:], np.ones(19)
    if later:
        before, after = np.split((y - np.polyval(np.polyfit(x, y, 1), x)) ** 2, [later - 1])
        weights[: later - 1] = after.mean() / before.mean()
    line, covariance = np.polyfit(x, y, 1, w=np.sqrt(weights), cov=True)
    variance = weights @ (y - np.polyval(line, x)) ** 2 / 17
    moments = np.cov(x, y, aweights=weights)
    model = mortality_index.autoregression(changes, 1, later)
    np.testing.assert_allclose(model.coefficients[::-1], line)
    np.testing.assert_allclose(model.standard_errors[::-1] ** 2, np.diag(covariance))
    assert (model.sigma**2, model.sigma_before**2) == pytest.approx(variance / weights[[-1, 0]])
    assert model.r_squared == pytest.approx(moments[0, 1] ** 2 / np.diag(moments).prod())


def test_a_constant_explains_nothing_and_nothing_explains_a_constant():
    assert mortality_index.autoregression(np.array([1.0, 2, 6]), 0, None).r_squared == 0
    assert mortality_index.autoregression(np.ones(6), 1, None).r_squared == 0
