"""ARIMA models by exact maximum likelihood, for many series at once.

    w(t) - μ = φ1 (w(t-1) - μ) + … + ε(t) + θ1 ε(t-1) + …,  where w is y differenced d times

The libraries that fit these take longer to import than a whole run, and fit one series at a time,
where a bootstrap has a thousand. Sources: Harvey (1989), section 3.4, for the Kalman filter's
likelihood; Monahan (1984) for the partial autocorrelations that keep a fit stationary and
invertible. The first axis of an array is time or lag, and the others run over the series.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from itertools import combinations

import numpy as np

from wltlang.methods import Floats, Ints
from wltlang.methods.log_changes import FitFailure

_EDGE = 5.0  # of the inverse tanh of a partial autocorrelation, which is then 0.9999
_NUDGE = 1e-3
_SETTLED = 1e-9  # in -2 log likelihood
_MOST_ROUNDS = 200
_LENGTHS = np.array([0, 2, 1, 0.5, 0.1, 0.01])  # of a step, tried together


@dataclass(frozen=True)
class Arima:
    ar: Floats
    ma: Floats
    mean: Floats  # μ, which is a drift where d is 1
    sigma: Floats
    state: Floats  # expected of the next time, about the mean
    ends: Floats  # the last value of y and of its differences below the dth
    surprises: Floats

    @classmethod
    def of(cls, y: Floats, order: tuple[int, ...], has_mean: bool) -> "Arima":
        p, d, q = order
        w = np.diff(y, d, axis=0)
        ends = np.array([np.diff(y, i, axis=0)[-1] for i in range(d)]).reshape(d, *y.shape[1:])
        u = np.zeros((0, *y.shape[1:]))
        if p + q:
            # With moving averages the likelihood may have several peaks.
            starts = [(0.5, 0), (0.9, -0.9), (0, 0.5), (-0.9, 0.9)] if q else [(0.5, 0)]
            u = np.zeros((p + q, len(starts), *y.shape[1:]))
            for start, (ar, ma) in enumerate(starts):
                u[: min(p, 1), start], u[p : p + 1, start] = ar, ma
            u, misfits = _least(lambda u: _Filtered(w, u, p, has_mean).misfit, u)
            u = np.take_along_axis(u, misfits.argmin(axis=0)[None, None], axis=1)[:, 0]
        best = _Filtered(w, u, p, has_mean)
        sigma = np.sqrt((best.surprises**2).sum(axis=0) / (len(w) - p - q - has_mean))
        return cls(best.ar, best.ma, best.mean, sigma, best.state, ends, best.surprises)

    def take(self, chosen: Ints) -> "Arima":
        """Along the last axis."""
        return Arima(*(getattr(self, field.name)[..., chosen] for field in fields(self)))

    def continued(self, shocks: Floats) -> Floats:
        """The next values of y, given standard normal shocks."""
        phi, theta = _padded(self.ar, self.ma)
        state, w = self.state, np.empty(np.broadcast_shapes(shocks.shape, self.mean.shape))
        for time, shock in enumerate(shocks):
            state = state + theta * (self.sigma * shock)
            w[time] = state[0]
            state = _advanced(state, phi)
        w += self.mean
        for end in self.ends[::-1]:
            w = end + np.cumsum(w, axis=0)
        return w

    def variances(self, times: int) -> Floats:
        """Of the next values of y."""
        none = np.zeros((times, *self.mean.shape))
        first = none.copy()
        first[:1] = 1
        return np.cumsum((self.continued(first) - self.continued(none)) ** 2, axis=0)


def _coefficients(partial: Floats) -> Floats:
    """Of an autoregression, from its partial autocorrelations, by Durbin and Levinson."""
    phi = partial.copy()
    for lag in range(1, len(phi)):
        phi[:lag] = phi[:lag] - partial[lag] * phi[:lag][::-1]
    return phi


def _padded(ar: Floats, ma: Floats) -> tuple[Floats, Floats]:
    """φ1, φ2, … and 1, θ1, …, as long as the state."""
    phi, theta = np.zeros((2, max(len(ar), len(ma) + 1), *ar.shape[1:]))
    phi[: len(ar)], theta[0], theta[1 : len(ma) + 1] = ar, 1, ma
    return phi, theta


def _advanced(state: Floats, phi: Floats) -> Floats:
    after = phi * state[0]
    after[:-1] += state[1:]
    return np.asarray(after)


class _Filtered:
    """The Kalman filter at parameters `u`, with the mean and the variance that suit them best."""

    def __init__(self, w: Floats, u: Floats, p: int, has_mean: bool) -> None:
        self.ar, self.ma = _coefficients(np.tanh(u[:p])), -_coefficients(-np.tanh(u[p:]))
        phi, theta = _padded(self.ar, self.ma)
        # A constant goes through the filter beside the data, so that the mean is a regression.
        both = np.stack([w, np.ones_like(w)], axis=1)
        both = both.reshape(len(w), 2, *[1] * (u.ndim - w.ndim), *w.shape[1:])
        errors = np.empty((len(w), 2, *u.shape[1:]))
        F = np.ones((len(w), *u.shape[1:]))
        state, shock = np.zeros((len(phi), *errors.shape[1:])), theta * theta[:, None]
        P = _stationary_covariance(phi, shock)
        filtered = len(w) if len(self.ma) else p
        for t in range(filtered):
            errors[t], F[t] = both[t] - state[0], P[0, 0]
            gain = P[0] / P[0, 0]
            state = _advanced(state + gain[:, None] * errors[t], phi[:, None])
            P = _advanced(P - gain[:, None] * P[0], phi[:, None])
            P = _advanced(P.swapaxes(0, 1), phi[:, None]) + shock
        if filtered < len(w):  # after p values, those of an autoregression are its whole state
            errors[p:], state = both[p:], np.zeros_like(state)
            for lag in range(1, p + 1):
                errors[p:] -= self.ar[lag - 1] * both[p - lag : len(w) - lag]
            for t in range(len(w) - p, len(w)):
                state[0] = both[t]
                state = _advanced(state, phi[:, None])
        of_data, of_one = errors[:, 0] / np.sqrt(F), errors[:, 1] / np.sqrt(F)
        self.mean = has_mean * (of_data * of_one).sum(axis=0) / (of_one**2).sum(axis=0)
        self.surprises = of_data - self.mean * of_one
        self.state = state[:, 0] - self.mean * state[:, 1]
        squares = (self.surprises**2).sum(axis=0).clip(min=1e-300)
        self.misfit = len(w) * np.log(squares) + np.log(F).sum(axis=0)


def _stationary_covariance(phi: Floats, shock: Floats) -> Floats:
    """P = T P Tᵀ + shock, where T advances the state."""
    r, batch = len(phi), phi.shape[1:]
    T = np.zeros((*batch, r, r)) + np.eye(r, k=1)
    T[..., 0] = np.moveaxis(phi, 0, -1)
    system = np.eye(r * r) - np.einsum("...ik,...jl->...ijkl", T, T).reshape(*batch, r * r, -1)
    right = np.moveaxis(shock.reshape(r * r, *batch), 0, -1)[..., None]
    return np.moveaxis(np.linalg.solve(system, right)[..., 0], -1, 0).reshape(shock.shape)


def _least(misfit: Callable[[Floats], Floats], u: Floats) -> tuple[Floats, Floats]:
    """A minimum for each series, by Newton steps on differences, which are made to go downhill."""
    m, unit = len(u), np.eye(len(u))
    pairs = list(combinations(range(m), 2))
    crossed = [unit[i] + unit[j] for i, j in pairs]
    nudges = _NUDGE * np.array([np.zeros(m), *unit, *-unit, *crossed, *(-x for x in crossed)]).T
    over_series = (..., *[None] * (u.ndim - 1))
    for _ in range(_MOST_ROUNDS):
        values = misfit(u[:, None] + nudges[over_series])
        here, up, down, both_up, both_down = np.split(values, np.cumsum([1, m, m, len(pairs)]))
        slope, bend = (up - down) / (2 * _NUDGE), up + down - 2 * here
        hessian = unit[over_series] * bend
        for (i, j), together in zip(pairs, both_up + both_down - 2 * here, strict=True):
            hessian[i, j] = hessian[j, i] = (together - bend[i] - bend[j]) / 2
        sizes, axes = np.linalg.eigh(np.nan_to_num(np.moveaxis(hessian, (0, 1), (-2, -1))))
        along = np.einsum("...ij,i...->...j", axes, np.nan_to_num(slope))
        step = -np.einsum("...ij,...j->i...", axes, along / (np.abs(sizes) / _NUDGE**2 + 1e-6))
        step /= np.maximum(np.abs(step).max(axis=0), 1)
        tried = (u[:, None] + _LENGTHS[over_series] * step[:, None]).clip(-_EDGE, _EDGE)
        found = np.nan_to_num(misfit(tried), nan=np.inf)
        u = np.take_along_axis(tried, found.argmin(axis=0)[None, None], axis=1)[:, 0]
        least = found.min(axis=0)
        is_best = least == least.min(axis=0)  # among the starts, of which the others may wander
        if ((found[0] - least)[is_best] < _SETTLED).all() and (found[0] - least < 1e-3).all():
            return u, least
    raise FitFailure("arima")
