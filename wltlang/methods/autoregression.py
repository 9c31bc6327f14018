"""A system of autoregressions in the changes of log m, one for each age group of each sex.

    Δ(t) = β0 + β1 Δ(t-1) + … + βp Δ(t-p) + ε(t)

The quasi-VAR adds as many lags of the change in log M, a fixed-weight index of all the groups.
Source: Denton, Feaver and Spencer, SEDAP paper 45, section 5 and methods (d) to (g).
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from wltlang.methods import Floats, Ints, sur
from wltlang.methods.draws import Draws
from wltlang.methods.log_changes import FitFailure, covariance_root, dealt, drawn_times

_RESIDUALS, _NORMAL, _DONORS = 20, 21, 22


def regressors(log_m: Floats, order: int, weights: Floats | None) -> Floats:
    """For one system, time by row by regressor. The last time is the one after the data."""
    changes = np.diff(log_m, axis=0)
    lagged = [changes]
    if weights is not None:
        index = np.diff(np.log(np.exp(log_m) @ weights))
        lagged.append(np.broadcast_to(index[:, None], changes.shape))
    times = len(changes) - order + 1
    columns = [x[order - lag : order - lag + times] for x in lagged for lag in range(1, order + 1)]
    return np.stack([np.ones((times, log_m.shape[1])), *columns], axis=-1)


@dataclass(frozen=True)
class Fit:
    """One system. `shares` are the parts of the index, and so of its changes, in each row."""

    system: sur.System
    order: int
    shares: Floats | None
    counted: Floats | None = None  # the weight of each time that has residuals

    @classmethod
    def of(
        cls,
        log_m: Floats,
        order: int,
        weights: Floats | None,
        method: Literal["sur", "iterated_sur", "ols"],
        counted: Floats | None = None,
    ) -> "Fit":
        """`weights` make the index. `counted` weighs each time that has all its lags."""
        X = regressors(log_m, order, weights)[:-1]
        shares = None if weights is None else weights * np.exp(log_m[-1])
        y = np.diff(log_m, axis=0)[order:]
        if counted is None:
            system = sur.fit(y, X, method)
        else:
            y, X, counted = (values[counted > 0] for values in (y, X, counted))
            root = np.sqrt(counted / counted.mean())[:, None]
            system = sur.fit(y * root, X * root[..., None], method)
            system = replace(system, residuals=system.residuals / root)
        fit = cls(system, order, None if shares is None else shares / shares.sum(), counted)
        fit._refuse_explosion()
        return fit

    @property
    def own(self) -> Floats:
        return self.system.coefficients[:, 1 : 1 + self.order]

    @property
    def on_index(self) -> Floats:
        return self.system.coefficients[:, 1 + self.order :]

    def _lag_matrices(self) -> Floats:
        """The system as a VAR, with the index taken as linear in its parts."""
        matrices = self.own.T[:, :, None] * np.eye(len(self.own))
        if self.shares is not None:
            matrices = matrices + self.on_index.T[:, :, None] * self.shares
        return np.asarray(matrices)

    @property
    def gap(self) -> Floats:
        """The constants are this matrix times the steady states."""
        return np.asarray(np.eye(len(self.own)) - self._lag_matrices().sum(axis=0))

    @property
    def steady_states(self) -> Floats:
        return np.asarray(np.linalg.solve(self.gap, self.system.coefficients[:, 0]))

    @property
    def largest_roots(self) -> Floats:
        """Of each row's own lags. Below 1, its shocks die away."""
        return np.array([np.abs(np.roots([1.0, *-row])).max(initial=0.0) for row in self.own])

    def _refuse_explosion(self) -> None:
        if self.shares is None:
            roots = self.largest_roots
            root, row = roots.max(), roots.argmax()
        else:
            rows = len(self.own)
            companion = np.eye(rows * self.order, k=-rows)
            companion[:rows] = np.hstack(list(self._lag_matrices()))
            values, vectors = np.linalg.eig(companion)
            largest = np.abs(values).argmax()
            root, row = np.abs(values[largest]), np.abs(vectors[:rows, largest]).argmax()
        if root >= 1:
            raise FitFailure("explosive", (0, int(row)), float(root))


@dataclass(frozen=True)
class Autoregression:
    """The systems of all regions, whose errors are drawn together."""

    fits: tuple[Fit, ...]
    lags: Floats  # system, row, regressor: what the first step starts from, without the constant
    levels: Floats | None  # system, row: the parts of the index at the jump-off
    shape: tuple[int, int]  # series, group
    errors: Literal["residuals", "normal"]
    donors: Ints | None
    redeal: int | None  # steps between deals of the steady states; with none, they are dealt once
    loadings: None = None

    def changes(self, steps: Ints, draws: Draws | None) -> Floats:
        horizon, order = int(steps[-1]), self.fits[0].order
        beta = np.stack([fit.system.coefficients for fit in self.fits])[..., None]
        shape = (*beta.shape[:2], len(draws) if draws else 1)
        shocks = _Shocks(self, horizon, draws) if draws else None
        constants = self._constants(horizon, draws) if self.donors is not None else [beta[:, :, 0]]
        lags = list(np.moveaxis(self.lags[..., None], 2, 0))
        own, of_index = lags[:order], lags[order:]
        total, index = np.zeros(shape), np.zeros((shape[0], 1, 1))
        result, position = np.empty((len(steps), *shape)), 0
        for step in range(horizon):
            change = shocks.at(step).reshape(shape) if shocks else np.zeros(shape)
            change += constants[step // (self.redeal or horizon) if len(constants) > 1 else 0]
            for column, lag in enumerate([*own, *of_index], 1):
                change += beta[:, :, column] * lag
            total += change
            own = [change, *own][:order]
            if self.levels is not None:
                before = index
                index = np.log((self.levels[..., None] * np.exp(total)).sum(axis=1, keepdims=True))
                of_index = [index - before, *of_index][:order]
            if step + 1 == steps[position]:
                result[position], position = total, position + 1
        return result.reshape(len(steps), *self.shape, -1)

    def _constants(self, horizon: int, draws: Draws | None) -> list[Floats]:
        """Those that give each row the steady state of its donor, for each deal."""
        assert self.donors is not None
        steady = np.stack([fit.steady_states for fit in self.fits])
        if draws:
            deals = (horizon - 1) // (self.redeal or horizon) + 1
            chosen = dealt(draws, _DONORS, deals, steady.size, self.donors, steady.shape[1])
            alpha = steady.take(chosen).reshape(deals, *steady.shape, -1)
        else:
            mean = steady[:, self.donors].mean(axis=1)
            alpha = np.broadcast_to(mean[:, None, None], (1, *steady.shape, 1))
        constants = alpha * np.stack([1 - fit.own.sum(axis=1) for fit in self.fits])[..., None]
        for i, fit in enumerate(self.fits):
            if fit.shares is not None:
                pace = (fit.shares[:, None] * alpha[:, i]).sum(axis=1, keepdims=True)
                constants[:, i] -= fit.on_index.sum(axis=1)[:, None] * pace
        return list(constants)

    def workspace(self, horizon: int) -> int:
        held = horizon * (self.errors == "normal") + 2 * horizon // (self.redeal or horizon)
        return int(held + self.lags.shape[2] + 2) * self.shape[0] * self.shape[1]


class _Shocks:
    def __init__(self, model: Autoregression, horizon: int, draws: Draws) -> None:
        residuals = np.hstack([fit.system.residuals for fit in model.fits])
        self._residuals, times = np.ascontiguousarray(residuals.T), len(residuals)
        counted = model.fits[0].counted
        self._drawn: np.ndarray
        if model.errors == "residuals":
            self._drawn = drawn_times(draws, _RESIDUALS, horizon, times, counted)
        else:
            if counted is not None:
                residuals = residuals * np.sqrt(counted / counted.mean())[:, None]
            root = covariance_root(residuals, times)
            size = (horizon, root.shape[1])
            self._drawn = draws.of(_NORMAL, lambda rng, n: root @ rng.standard_normal((*size, n)))

    def at(self, step: int) -> Floats:
        drawn = self._drawn[step]
        return np.asarray(drawn if drawn.ndim == 2 else self._residuals.take(drawn, axis=1))
