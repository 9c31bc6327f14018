"""Indexes of mortality over all groups, and autoregressions of their changes.

Rates m and populations N are time by group, as prices and quantities are in a price index.
Source: Denton, Feaver and Spencer, SEDAP paper 45, sections 2 and 3.
"""

from dataclasses import dataclass

import numpy as np

from wltlang.methods import Floats


def stationary_rate(m: Floats, widths: Floats) -> Floats:
    """The death rate of some ages together, in the population that their own rates would leave."""
    lost = m * widths
    alive = np.exp(-np.cumsum(np.concatenate([0 * lost[..., :1], lost[..., :-1]], -1), axis=-1))
    lived = alive * np.where(m > 0, -np.expm1(-lost) / np.where(m > 0, m, 1), widths)
    return np.asarray((lived * m).sum(axis=-1) / lived.sum(axis=-1))


def indexes(m: Floats, N: Floats, base: int) -> dict[str, Floats]:
    """Each is 1 in the base year."""
    shares = m * N / (m * N).sum(axis=1, keepdims=True)  # of deaths
    log_ratios = np.log(m / m[base])
    fixed, paasche = m @ N[base] / (m[base] @ N[base]), (m * N).sum(axis=1) / (N @ m[base])
    chain = np.cumsum([0.0, *(shares[:-1] * np.diff(log_ratios, axis=0)).sum(axis=1)])
    return {
        "fixed_weight": fixed,
        "paasche": paasche,
        "geometric": np.exp(log_ratios @ N[base] / N[base].sum()),
        "fisher": np.sqrt(fixed * paasche),
        "tornqvist": np.exp(((shares + shares[base]) / 2 * log_ratios).sum(axis=1)),
        "divisia": np.exp(chain - chain[base]),
    }


@dataclass(frozen=True)
class Model:
    coefficients: Floats  # the constant, and then the lags
    standard_errors: Floats
    sigma: float  # the standard error of estimate
    sigma_before: float  # the same, before the break
    r_squared: float  # Buse's, on the weighted data


def autoregression(changes: Floats, order: int, later: int | None) -> Model:
    """By two-stage GLS, where the variance of the errors is another from `changes[later]` on.

    The later errors have a weight of 1, so sigma is theirs: it is the one that a forecast needs.
    """
    y = changes[order:]
    X = np.column_stack([np.ones(len(y)), *(changes[order - i : -i] for i in range(1, order + 1))])
    weights = np.ones(len(y))
    if later is not None:
        squares = (y - X @ np.linalg.lstsq(X, y)[0]) ** 2
        is_later = np.arange(order, len(changes)) >= later
        variances = np.where(is_later, squares[is_later].mean(), squares[~is_later].mean())
        if variances.all():
            weights = variances[-1] / variances
    inverse = np.linalg.pinv(X.T @ (weights[:, None] * X))
    beta = inverse @ (X.T @ (weights * y))
    unexplained = weights @ (y - X @ beta) ** 2
    total = weights @ (y - np.average(y, weights=weights)) ** 2
    variance = unexplained / (len(y) - order - 1)
    r_squared = 1 - unexplained / total if order and total else 0.0
    errors = np.sqrt(variance * np.diag(inverse))
    return Model(beta, errors, np.sqrt(variance), np.sqrt(variance / weights[0]), r_squared)
