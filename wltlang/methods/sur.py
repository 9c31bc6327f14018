"""Seemingly unrelated regressions: Zellner's two-step estimator, and its iterated form."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from wltlang.methods import Floats
from wltlang.methods.log_changes import FitFailure

MOST_ROUNDS = 500
_SINGULAR = 1e-10  # the least eigenvalue of the errors' correlations
_SETTLED = 1e-9


@dataclass(frozen=True)
class System:
    coefficients: Floats  # equation, regressor
    standard_errors: Floats
    residuals: Floats  # time, equation
    rounds: int


def fit(y: Floats, X: Floats, method: Literal["sur", "iterated_sur", "ols"]) -> System:
    """`y` is time by equation, and `X` time by equation by regressor."""
    T, n, k = X.shape
    own = np.einsum("tia,tib->iab", X, X)
    if (flat := np.linalg.matrix_rank(X.transpose(1, 0, 2)) < k).any():
        raise FitFailure("constant", (0, int(flat.argmax())))
    beta = np.linalg.solve(own, np.einsum("tia,ti->ia", X, y)[..., None])[..., 0]
    residuals = y - np.einsum("tia,ia->ti", X, beta)
    if method == "ols":
        variances = np.einsum("iaa->ia", np.linalg.inv(own)) * (residuals**2).sum(0)[:, None]
        return System(beta, np.sqrt(variances / (T - k)), residuals, 0)
    flat_X = X.reshape(T, n * k)
    cross = (flat_X.T @ flat_X).reshape(n, k, n, k)
    for done in range(1, MOST_ROUNDS + 1):
        precision = _precision(residuals, done)
        information = (cross * precision[:, None, :, None]).reshape(n * k, n * k)
        score = np.einsum("tia,ti->ia", X, y @ precision).ravel()
        previous, beta = beta, np.linalg.solve(information, score).reshape(n, k)
        residuals = y - np.einsum("tia,ia->ti", X, beta)
        if method == "sur" or np.abs(beta - previous).max() < _SETTLED:
            errors = np.sqrt(np.diag(np.linalg.inv(information))).reshape(n, k)
            return System(beta, errors, residuals, done)
    raise FitFailure("unsettled", size=MOST_ROUNDS)


def _precision(residuals: Floats, done: int) -> Floats:
    covariance = residuals.T @ residuals / len(residuals)
    deviations = np.sqrt(np.diag(covariance))
    if (exact := deviations < 1e-12).any():
        raise FitFailure("constant", (0, int(exact.argmax())))
    if np.linalg.eigvalsh(covariance / np.outer(deviations, deviations))[0] < _SINGULAR:
        raise FitFailure("singular", size=done)
    return np.asarray(np.linalg.inv(covariance))
