"""The paths of a model of the age-period-cohort family, or of Li and Lee's.

Each period index is a random walk with drift, or goes back to zero as an AR(1), and all are shocked
together. Cohort terms follow an ARIMA. With a bootstrap, path i has the parameters of sample i.
The last axis of an array runs over the samples, or over the paths.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from wltlang.methods import Floats, Ints
from wltlang.methods.age_period_cohort import Link, death_rate
from wltlang.methods.arima import Arima
from wltlang.methods.draws import Draws
from wltlang.methods.drift import Drift
from wltlang.methods.log_changes import covariance_root

_STEPS, _DRIFT, _COHORTS = 30, 31, 32  # the first two as in Lee-Carter, which so shares its draws
_OWN = 33


@dataclass(frozen=True)
class Estimate:
    """The terms of all series, from one sample of deaths."""

    a: Floats  # series, group
    b: Floats  # series, term, group
    k: Floats  # time, index
    g: Floats  # series, cohort


@dataclass(frozen=True)
class Indexes:
    """k(t) = persistence × k(t - 1) + drift + shock."""

    times: Floats  # of the history, in steps
    k: Floats  # time, index, sample
    drift: Floats  # index, sample
    persistence: Floats
    root: Floats  # index, shock, sample: of the covariance of the shocks
    drift_error: Floats  # by index: the standard error of the drift, in shocks

    @classmethod
    def of(cls, k: Floats, times: Floats, weights: Floats, reverts: NDArray[np.bool_]) -> "Indexes":
        gaps = np.diff(times)
        walks = Drift.of(k.reshape(len(k), -1), gaps, weights)
        surprises = walks.surprises.reshape(-1, *k.shape[1:]).copy()
        drift, persistence = walks.mean.reshape(k.shape[1:]).copy(), np.ones(k.shape[1:])
        if reverts.any():
            drift[reverts] = 0
            persistence[reverts], surprises[:, reverts] = _reversion(k[:, reverts], gaps, weights)
        roots = [covariance_root(one, walks.freedom) for one in np.moveaxis(surprises, -1, 0)]
        error = ~reverts / np.sqrt(walks.observed)
        return cls(times, k, drift, persistence, np.stack(roots, axis=-1), error)

    @property
    def sigma(self) -> Floats:
        return np.asarray(np.sqrt((self.root**2).sum(axis=1)))

    def at(self, time: float) -> Floats:
        """With no shocks after the history, and in a straight line across a gap in it."""
        if (ahead := time - self.times[-1]) > 0:
            return np.asarray(self.k[-1] * self.persistence ** round(ahead) + ahead * self.drift)
        shares = [np.interp(time, self.times, one) for one in np.eye(len(self.times))]
        return np.tensordot(shares, self.k, 1)

    def variance(self, ahead: int, drift_is_uncertain: bool) -> Floats:
        shocks = sum(self.persistence ** (2 * step) for step in range(ahead))
        of_drift = drift_is_uncertain * (ahead * self.drift_error[:, None]) ** 2
        return np.asarray((shocks + of_drift) * self.sigma**2)


def _reversion(k: Floats, gaps: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The persistence of each index, and its surprises.

    Yule and Walker's estimate is always below 1. That of least squares often is not, and the
    groups would then fly apart.
    """
    g, w = gaps[:, None, None], weights[:, None, None]
    weighted, squares = k * np.sqrt(w), (k**2 * w).sum(axis=0)
    products = (weighted[1:] * weighted[:-1] * (g == gaps.min())).sum(axis=0)
    phi = products / np.where(squares > 0, squares, 1)
    phi = phi if gaps.min() == 1 else phi.clip(min=0) ** (1 / gaps.min())
    kept = phi ** g.round()
    shocks = (1 - kept**2) / (1 - phi**2)
    return phi, (k[1:] - kept * k[:-1]) * np.sqrt(np.minimum(w[1:], w[:-1]) / shocks)


@dataclass(frozen=True)
class Cohorts:
    g: Floats  # cohort, series, sample
    arima: Arima
    root: Floats  # series, shock, sample: of the correlation of the shocks

    @classmethod
    def of(cls, g: Floats, order: tuple[int, ...], has_mean: bool) -> "Cohorts":
        arima = Arima.of(g, order, has_mean)
        scaled = arima.surprises / np.sqrt((arima.surprises**2).sum(axis=0)).clip(min=1e-300)
        roots = [covariance_root(one, 1) for one in np.moveaxis(scaled, -1, 0)]
        return cls(g, arima, np.stack(roots, axis=-1))


@dataclass(frozen=True)
class Dynamics:
    """A model's terms and how they go on, for one sample of deaths or for many."""

    a: Floats  # series, group, sample
    b: Floats  # series, term, group, sample
    indexes: Indexes
    cohorts: Cohorts | None

    @classmethod
    def of(
        cls,
        estimates: Sequence[Estimate],
        times: Floats,
        weights: Floats,
        reverts: NDArray[np.bool_],
        cohort_order: tuple[int, ...] = (),
        cohort_has_mean: bool = True,
    ) -> "Dynamics":
        a, b, k, g = (np.stack([getattr(e, name) for e in estimates], axis=-1) for name in "abkg")
        cohorts = Cohorts.of(g.swapaxes(0, 1), cohort_order, cohort_has_mean) if g.size else None
        return cls(a, b, Indexes.of(k, times, weights, reverts), cohorts)


@dataclass(frozen=True)
class Surfaces:
    """The `Process` of these models. A life table may instead ask a `Surface` for its own cells."""

    link: Link
    central: Dynamics
    samples: Dynamics | None  # of a bootstrap
    index_of: Ints  # series by term
    origin: float  # on the times of the history
    cohort_at_origin: Ints  # by group; each step adds one
    starts_from_fit: bool
    drift_is_uncertain: bool
    loadings: None = None

    def changes(self, steps: Ints, draws: Draws | None) -> Floats:
        surface, (series, groups, _) = self.surface(int(steps[-1]), draws), self.central.a.shape
        changes = np.empty((len(steps), series, groups, len(draws) if draws else 1))
        for group in range(groups):
            factor = surface.factor(steps[:, None], np.arange(series), np.array(group))
            np.log(factor, out=changes[:, :, group])
        return changes

    def workspace(self, horizon: int) -> int:
        series, terms, groups, _ = self.central.b.shape
        of_samples = series * groups * (terms + 2) if self.samples else 0
        return int((horizon + 1) * series * (3 * terms + 4) + series * groups + of_samples)

    def start(self, dynamics: Dynamics) -> Floats:
        """The death rates at the origin, with no shocks: series by group by sample."""
        k = dynamics.indexes.at(self.origin)[self.index_of]
        eta = dynamics.a + (dynamics.b * k[:, :, None]).sum(axis=1)
        if dynamics.cohorts:
            g = self._cohort_terms(dynamics.cohorts, 0, None, np.arange(eta.shape[-1]))
            eta = eta + g[self.cohort_at_origin.clip(min=0)].swapaxes(0, 1)
        return death_rate(eta, self.link)

    def surface(self, horizon: int, draws: Draws | None) -> "Surface":
        own, chosen = self.central, np.zeros(1, np.intp)
        if draws and self.samples:
            own = self.samples
            chosen = np.arange(draws.start, draws.stop) % own.a.shape[-1]
        # From fitted rates, a sample starts from its own. Observed ones are the same in all.
        start = self.start(self.central) if self.starts_from_fit else self.start(own)[..., chosen]
        k = self._period_terms(own.indexes, horizon, draws, chosen)
        g = self._cohort_terms(own.cohorts, horizon, draws, chosen) if own.cohorts else None
        return Surface(self, own.a[..., chosen], own.b[..., chosen], k, g, start)

    def _period_terms(
        self, indexes: Indexes, horizon: int, draws: Draws | None, chosen: Ints
    ) -> Floats:
        drift, persistence = indexes.drift[:, chosen], indexes.persistence[:, chosen]
        k = np.zeros((horizon, *drift.shape))
        if draws:
            # The walks come first, and the root is triangular. With draws of their own, a region's
            # common trend takes the very steps of its nation's Lee-Carter forecast.
            of_walks, rest = np.split(indexes.root, [np.count_nonzero(indexes.drift_error)], axis=1)
            k = _shocks(draws, _STEPS, horizon, of_walks, chosen)
            if rest.size:
                k += _shocks(draws, _OWN, horizon, rest, chosen)
            if self.drift_is_uncertain:
                errors = _shocks(draws, _DRIFT, 1, of_walks, chosen)[0]
                drift = drift + indexes.drift_error[:, None] * errors
        k += drift
        before = indexes.at(self.origin)[:, chosen]
        for now in k:
            now += persistence * before
            before = now
        return k

    def _cohort_terms(
        self, cohorts: Cohorts, horizon: int, draws: Draws | None, chosen: Ints
    ) -> Floats:
        """Cohort by series by path, for those fitted and all that the horizon reaches."""
        more = max(int(self.cohort_at_origin.max()) + horizon + 1 - len(cohorts.g), 1)
        shocks = np.zeros((more, 1, 1))
        if draws:
            shocks = _shocks(draws, _COHORTS, more, cohorts.root, chosen)
        later = cohorts.arima.take(chosen).continued(shocks)
        fitted = np.broadcast_to(cohorts.g[..., chosen], (len(cohorts.g), *later.shape[1:]))
        return np.concatenate([fitted, later])


def _shocks(draws: Draws, purpose: int, times: int, root: Floats, chosen: Ints) -> Floats:
    size = (times, root.shape[1])
    if root.shape[-1] == 1:
        return draws.of(purpose, lambda rng, n: root[..., 0] @ rng.standard_normal((*size, n)))
    normal = draws.of(purpose, lambda rng, n: rng.standard_normal((*size, n)))
    return np.asarray(sum(root[:, i, chosen] * normal[:, None, i] for i in range(size[1])))


@dataclass(frozen=True)
class Surface:
    """Some paths. A method takes the steps, series and groups of cells, which broadcast."""

    process: Surfaces
    a: Floats
    b: Floats
    k: Floats  # step less 1, index, path
    g: Floats | None
    start: Floats
    _last_read: dict[object, list[Floats]] = field(default_factory=dict)

    def factor(self, step: Ints, series: Ints, group: Ints) -> Floats:
        """The death rate over that at the origin, by cell and path."""
        step, series, group = np.broadcast_arrays(step, series, group)
        is_logit = self.process.link == "logit"
        first, *others = self._indexes(step, series)
        b = self.b[series, :, group] * (-1 if is_logit else 1)  # the logit link needs -η
        eta, part = first * b[..., 0, :], None
        for term, k in enumerate(others, 1):
            part = np.multiply(k, b[..., term, :], out=part)
            eta += part
        if self.g is not None:
            combine = np.subtract if is_logit else np.add
            combine(eta, self.g[self._cohort(step, group), series], out=eta)
        a, start = self.a[series, group], self.start[series, group]
        if not is_logit:
            eta += a - np.log(start)
            return np.asarray(np.exp(eta, out=eta))
        # As `death_rate`, with fewer passes over the paths.
        np.exp(eta, out=eta)
        eta += np.exp(a) / 2
        return np.asarray(np.divide(np.exp(a) / start, eta, out=eta))

    def _indexes(self, step: Ints, series: Ints) -> list[Floats]:
        """Each term's k. A period table asks for the same ones at every age."""
        if (key := (step.shape, step.tobytes(), series.tobytes())) not in self._last_read:
            self._last_read.clear()
            columns = self.process.index_of.T
            self._last_read[key] = [self.k[step - 1, index[series]] for index in columns]
        return self._last_read[key]

    def highest(self, step: Ints, series: Ints, group: Ints) -> Floats:
        """For each cell, a factor that no path exceeds."""
        eta = self.a.max(axis=-1)[series, group]
        ks, bs = ((x.min(axis=-1), x.max(axis=-1)) for x in (self.k, self.b))
        for term in range(self.b.shape[1]):
            index = self.process.index_of[series, term]
            corners = [k[step - 1, index] * b[series, term, group] for k in ks for b in bs]
            eta = eta + np.max(corners, axis=0)
        if self.g is not None:
            eta = eta + self.g.max(axis=-1)[self._cohort(step, group), series]
        lowest_start = self.start.min(axis=-1)[series, group]
        return np.asarray(death_rate(eta, self.process.link) / lowest_start * (1 + 1e-12))

    def _cohort(self, step: Ints, group: Ints) -> Ints:
        """One that is older than all those fitted takes the term of the oldest."""
        return np.asarray(np.maximum(self.process.cohort_at_origin[group] + step, 0))
