"""The Lee-Carter model, log m(x, t) = a(x) + b(x) k(t), with Σb = 1 and Σk = 0.

Arrays of data are time by age group. Sources: Lee and Carter (1992) for the singular value
decomposition and the match of total deaths; Lee and Miller (2001) for that of life expectancy;
Booth, Maindonald and Smith (2002) for that of deaths by age; Brouhns, Denuit and Vermunt (2002)
for the Poisson fit.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wltlang.methods import Floats, Ints
from wltlang.methods.draws import Draws
from wltlang.methods.drift import Drift
from wltlang.methods.log_changes import FitFailure, covariance_root

MOST_ROUNDS = 2000
_SETTLED = 1e-10  # the largest change of any fitted log m in a round
_LONGEST_STEP = 1.0  # in log m; Newton's method overshoots from a poor start
_STEPS, _DRIFT = 30, 31


@dataclass(frozen=True)
class Fit:
    a: Floats
    b: Floats
    k: Floats
    rounds: int = 0

    @classmethod
    def constrained(cls, a: Floats, b: Floats, k: Floats, rounds: int = 0) -> "Fit":
        if abs(scale := b.sum()) < 1e-9 * np.abs(b).sum():
            raise FitFailure("balanced")
        return cls(a + b * k.mean(), b / scale, (k - k.mean()) * scale, rounds)

    @property
    def log_m(self) -> Floats:
        return self.a + self.b * self.k[:, None]


def _first_component(log_m: Floats) -> tuple[Floats, Floats, Floats]:
    a = log_m.mean(axis=0)
    u, s, vt = np.linalg.svd(log_m - a, full_matrices=False)
    if s[0] < 1e-12:  # nothing changes, so any b will do
        return a, np.ones(len(a)), np.zeros(len(log_m))
    return a, vt[0], u[:, 0] * s[0]


def by_svd(log_m: Floats, weights: Floats | None = None) -> Fit:
    """`weights` are those of the times in the sum of squares."""
    if weights is None or (weights == 1).all():
        return Fit.constrained(*_first_component(log_m))
    a = np.average(log_m, axis=0, weights=weights)
    b = np.linalg.svd((log_m - a) * np.sqrt(weights)[:, None], full_matrices=False).Vh[0]
    return Fit.constrained(a, b, (log_m - a) @ b)


def by_poisson(
    deaths: Floats, exposure: Floats, most_rounds: int | None = None, start: Fit | None = None
) -> Fit:
    """Maximum likelihood, by Newton steps in turn for each age's a and b and for each year's k.

    Cells with no exposure carry no weight.
    """
    D = np.where(exposure > 0, deaths, 0.0)
    if (none := D.sum(axis=0) == 0).any():
        raise FitFailure("no deaths", (0, int(none.argmax())))
    if start:
        a, b, k = start.a, start.b, start.k
    else:
        pooled = D.sum(axis=0) / exposure.sum(axis=0)
        # Five deaths at the age's pooled rate keep thin cells from steering the start.
        a, b, k = _first_component(np.log((D + 5) / (exposure + 5 / pooled)))
    log_m = a + b * k[:, None]
    for done in range(1, (most_rounds or MOST_ROUNDS) + 1):
        fitted = exposure * np.exp(log_m)
        weight, excess = fitted.sum(axis=0), D - fitted
        centre = k @ fitted / weight
        spread = k[:, None] - centre
        db = _ratio((excess * spread).sum(axis=0), (fitted * spread**2).sum(axis=0))
        da = excess.sum(axis=0) / weight - centre * db
        damping = _damping(np.abs(da + db * k[:, None]).max(axis=0))
        a, b = a + damping * da, b + damping * db
        fitted = exposure * np.exp(a + b * k[:, None])
        dk = _ratio((D - fitted) @ b, fitted @ b**2)
        k = k + dk * _damping(np.abs(dk) * np.abs(b).max())
        previous, log_m = log_m, a + b * k[:, None]
        moved = np.nan_to_num(np.abs(log_m - previous).max(axis=0), nan=np.inf)
        if moved.max() < _SETTLED and log_m.min() > _NEVER:
            return Fit.constrained(a, b, k, done)
        if log_m.min() <= _NEVER or not np.isfinite(moved.max()):
            break
    raise FitFailure("unsettled", (0, int(moved.argmax())), done)


_NEVER = -300.0  # a log m that only a fit on its way to minus infinity reaches


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.asarray(np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 0))


def _damping(step: Floats) -> Floats:
    return np.asarray(_LONGEST_STEP / np.maximum(step, _LONGEST_STEP))


def adjusted(fit: Fit, misfit: Callable[[Floats], Floats]) -> Fit:
    """The fit with each year's k moved until `misfit`, given the fitted rates, is zero there."""
    k, nudge = fit.k, 1e-6 / np.abs(fit.b).max()
    for _ in range(100):
        here, above = (misfit(np.exp(fit.a + fit.b * (k + h)[:, None])) for h in (0, nudge))
        step = np.where(here == 0, 0.0, here * nudge / (here - above))
        size = np.nan_to_num(np.abs(step) * np.abs(fit.b).max(), nan=np.inf)
        if size.max() < _SETTLED:
            return Fit.constrained(fit.a, fit.b, k)
        k = k + step * _damping(size)
    raise FitFailure("no match", size=float(size.argmax()))


def expectancy(m: Floats, widths: Floats) -> Floats:
    """At the first age, with a constant force in each group. The last group is open."""
    lost = m[:, :-1] * widths[:-1]
    l = np.exp(-np.cumsum(np.pad(lost, ((0, 0), (1, 0))), axis=1))
    return np.asarray((-np.diff(l) / m[:, :-1]).sum(axis=1) + l[:, -1] / m[:, -1])


@dataclass(frozen=True)
class RandomWalk:
    """k as a random walk with drift. The steps of all series are drawn with their covariance."""

    loadings: Floats
    drift: Floats
    root: Floats  # of the covariance of the steps
    observed: float  # steps
    drift_is_uncertain: bool

    @classmethod
    def of(
        cls,
        fits: list[Fit],
        drift_is_uncertain: bool,
        gaps: Floats | None = None,
        weights: Floats | None = None,
    ) -> "RandomWalk":
        """`gaps` are the steps from each k to the next. Over g, the variance is g times."""
        k = np.array([fit.k for fit in fits]).T
        drift = Drift.of(k, np.ones(len(k) - 1) if gaps is None else gaps, weights)
        root = covariance_root(drift.surprises, drift.freedom)
        loadings = np.array([fit.b for fit in fits])
        return cls(loadings, drift.mean, root, drift.observed, drift_is_uncertain)

    @property
    def sigma(self) -> Floats:
        return np.asarray(np.sqrt((self.root**2).sum(axis=1)))

    def changes(self, steps: Ints, draws: Draws | None) -> Floats:
        central = steps[:, None, None] * self.drift[:, None]
        if not draws:
            return np.asarray(central[:, :, None])
        k = self._normal(draws, _STEPS, int(steps[-1]))
        np.cumsum(k, axis=0, out=k)
        k = k if len(steps) == len(k) else k[steps - 1]
        k += central
        if self.drift_is_uncertain:
            k += steps[:, None, None] / math.sqrt(self.observed) * self._normal(draws, _DRIFT, 1)
        return k[:, :, None]

    def _normal(self, draws: Draws, purpose: int, times: int) -> Floats:
        size = (times, self.root.shape[1])
        if len(self.root) > 1:
            return draws.of(purpose, lambda rng, n: self.root @ rng.standard_normal((*size, n)))
        normal = draws.of(purpose, lambda rng, n: rng.standard_normal((*size, n)))
        normal *= self.root[0, 0]
        return normal

    def workspace(self, horizon: int) -> int:
        return horizon * len(self.drift)
