"""One fitter for the family of mortality models, by maximum likelihood.

    η(x, t) = a(x) + Σ b_i(x) k_i(t) + g(t - x)

With the log link, η is log m and deaths are Poisson. With the logit link, η is logit q and deaths
are binomial. Arrays of data are time by age group. Sources: Hunt and Blake (2015) for the family;
Villegas, Kaishev and Millossovich (2018) for its constraints and counts of parameters; Hunt and
Villegas (2015) for the constraint on the cohorts' trend.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from wltlang.methods import Floats, Ints, lee_carter
from wltlang.methods.log_changes import FitFailure

Link = Literal["log", "logit"]

MOST_ROUNDS = 200
_SETTLED = 1e-7  # the most that a full step moves η through any one parameter
_LONGEST_STEP = 2.0  # in η; Newton's method overshoots from a poor start
_HALVINGS = 30


def death_rate(eta: Floats, link: Link) -> Floats:
    """m. Under the logit link it is q / (1 - q/2), since the lives exposed are E + D/2."""
    return np.asarray(np.exp(eta) if link == "log" else 1 / (np.exp(-eta) + 0.5))


@dataclass(frozen=True)
class Counts:
    """The deaths and their likelihood. A cell of no weight has no part in it."""

    deaths: Floats
    exposure: Floats  # person-years for the log link, and lives for the logit
    weights: Floats
    link: Link

    @classmethod
    def of(cls, deaths: Floats, person_years: Floats, weights: Floats, link: Link) -> "Counts":
        weights = np.where(person_years > 0, weights, 0.0)
        D, E = (np.where(weights > 0, x, 0.0) for x in (deaths, person_years))
        return cls(D, E if link == "log" else np.maximum(E + D / 2, D), weights, link)

    def expected(self, eta: Floats) -> Floats:
        odds = np.exp(np.where(self.weights > 0, eta, 0.0))
        return np.asarray(self.exposure * (odds if self.link == "log" else odds / (1 + odds)))

    def variance(self, expected: Floats) -> Floats:
        if self.link == "log":
            return expected
        return np.asarray(expected * (1 - expected / np.where(self.weights > 0, self.exposure, 1)))

    def deviances(self, expected: Floats) -> Floats:
        D, E = self.deaths, self.exposure
        rest = expected - D if self.link == "log" else _x_log_ratio(E - D, E - expected)
        return np.asarray(2 * self.weights * (_x_log_ratio(D, expected) + rest))

    def residuals(self, eta: Floats) -> Floats:
        """Deviance residuals, and NaN where there is no weight."""
        expected = self.expected(eta)
        signed = np.sign(self.deaths - expected) * np.sqrt(self.deviances(expected).clip(min=0))
        return np.where(self.weights > 0, signed, np.nan)

    def log_likelihood(self, eta: Floats) -> float:
        counted = self.weights > 0
        D, E, w, fitted = (
            x[counted] for x in (self.deaths, self.exposure, self.weights, self.expected(eta))
        )
        if self.link == "log":
            return float(w @ (D * np.log(fitted) - fitted - _log_factorial(D)))
        n, d = E.round(), D.round()
        ways = _log_factorial(n) - _log_factorial(d) - _log_factorial(n - d)
        return float(w @ (D * np.log(fitted / E) + (E - D) * np.log1p(-fitted / E) + ways))

    def resampled(self, rng: "np.random.Generator") -> "Counts":
        """Deaths drawn about those observed (Brouhns, Denuit and Van Keilegom, 2005)."""
        if self.link == "log":
            deaths = rng.poisson(self.deaths).astype(np.float64)
        else:
            lives = np.ceil(self.exposure).clip(min=1)
            q = self.deaths / np.where(self.weights > 0, self.exposure, 1)
            deaths = rng.binomial(lives.astype(np.int64), q) / lives * self.exposure
        return Counts(deaths, self.exposure, self.weights, self.link)


def _x_log_ratio(x: Floats, y: Floats) -> Floats:
    return np.asarray(x * np.log(np.divide(x, y, out=np.ones_like(x), where=x > 0)))


def _log_factorial(values: Floats) -> Floats:
    return np.array([math.lgamma(x + 1) for x in values.tolist()])


@dataclass(frozen=True)
class Terms:
    a: Floats  # by group; zero in a model that has none
    b: Floats  # term by group
    k: Floats  # time by term
    g: Floats  # by cohort; empty in a model that has none
    rounds: int = 0


@dataclass(frozen=True)
class Model:
    """A member of the family, laid out on some years and age groups."""

    times: int
    groups: int
    has_level: bool  # a(x)
    shapes: Floats | None  # b, term by group; None for one b that is fitted
    cohort: Ints | None = None  # of each cell, from 0
    cohort_powers: int = 0  # g is orthogonal to so many powers of the year of birth, from the 0th

    @cached_property
    def _places(self) -> dict[str, Ints]:
        """Of a, b, k and g in the vector of parameters."""
        sizes = {
            "a": self.groups * self.has_level,
            "b": self.groups * (self.shapes is None),
            "k": self.times * (1 if self.shapes is None else len(self.shapes)),
            "g": 0 if self.cohort is None else int(self.cohort.max()) + 1,
        }
        ends = np.cumsum(list(sizes.values()))
        places = {
            name: np.arange(e - n, e) for (name, n), e in zip(sizes.items(), ends, strict=True)
        }
        return places | {"k": places["k"].reshape(self.times, -1)}

    @cached_property
    def _size(self) -> int:
        return sum(places.size for places in self._places.values())

    @cached_property
    def _columns(self) -> Ints:
        """The parameters that each cell depends on, by time by group."""
        a, b, k, g = self._places.values()
        layers = [x for x in (a, b) if len(x)] + list(k.T[:, :, None])
        layers += [] if self.cohort is None else [g[self.cohort]]
        return np.array([np.broadcast_to(x, (self.times, self.groups)) for x in layers])

    @cached_property
    def _pairs(self) -> Ints:
        return np.asarray(self._columns[:, None] * self._size + self._columns).ravel()

    @cached_property
    def _fixed_constraints(self) -> Floats:
        """Σk = 0 where a could absorb it, and no trend in g that the other terms could."""
        k, g = self._places["k"], self._places["g"]
        sums = k.shape[1] * self.has_level
        rows = np.zeros((sums + self.cohort_powers, self._size))
        for term in range(sums):
            rows[term, k[:, term]] = 1
        for power in range(self.cohort_powers):
            rows[sums + power, g] = np.linspace(-1, 1, len(g)) ** power
        return rows

    @property
    def parameters(self) -> int:
        """Net of the constraints."""
        return self._size - len(self._fixed_constraints) - (self.shapes is None)

    def predictor(self, terms: Terms) -> Floats:
        eta = terms.a + terms.k @ terms.b
        return np.asarray(eta if self.cohort is None else eta + terms.g[self.cohort])

    def fit(self, counts: Counts, start: Terms | None = None) -> Terms:
        """Newton's method on all parameters at once. Anything short of a maximum is a failure."""
        self._require_deaths(counts)
        if self.shapes is None and self.cohort is None and counts.link == "log":
            return self._lee_carter(counts, start)  # whose steps need no matrix, and are quicker
        if start is None and self.shapes is None:
            start = self._lee_carter(counts)
        with np.errstate(all="ignore"):
            theta = self._vector(start) if start else self._least_squares(counts)
            theta, rounds = self._climb(theta, counts)
        terms = self._terms(theta, rounds)
        if self.shapes is not None:
            return terms
        one = lee_carter.Fit.constrained(terms.a, terms.b[0], terms.k[:, 0])
        return Terms(one.a, one.b[None], one.k[:, None], terms.g, rounds)

    def standard_errors(self, terms: Terms, counts: Counts) -> Terms:
        """From the inverse of the Fisher information under the constraints."""
        weights = counts.weights * counts.variance(counts.expected(self.predictor(terms)))
        information = self._information(self._slopes(terms), weights)
        try:
            system, scale = self._bordered(information, np.ones(self.groups))
            variances = np.diag(np.linalg.inv(system))[: self._size] * scale**2
        except np.linalg.LinAlgError:  # with k all zero, nothing tells b
            variances = np.full(self._size, np.nan)
        return self._terms(np.sqrt(np.abs(variances)))

    def _terms(self, theta: Floats, rounds: int = 0) -> Terms:
        a, b, k, g = (theta[places] for places in self._places.values())
        shapes = b[None] if self.shapes is None else self.shapes
        return Terms(a if self.has_level else np.zeros(self.groups), shapes, k, g, rounds)

    def _vector(self, terms: Terms) -> Floats:
        theta = np.zeros(self._size)
        for name, places in self._places.items():
            if places.size and getattr(terms, name).size:
                theta[places] = getattr(terms, name).reshape(places.shape)
        return theta

    def _slopes(self, terms: Terms) -> Floats:
        """Of η in each of `_columns`."""
        slopes, first = np.ones(self._columns.shape), int(self.has_level)
        if self.shapes is None:
            slopes[first], first = terms.k, first + 1
        slopes[first : first + len(terms.b)] = terms.b[:, None]
        return slopes

    def _summed(self, values: Floats) -> Floats:
        return np.asarray(np.bincount(self._columns.ravel(), values.ravel(), self._size), float)

    def _information(self, slopes: Floats, weights: Floats) -> Floats:
        products = ((slopes * weights)[:, None] * slopes).ravel()
        summed = np.bincount(self._pairs, products, self._size**2)
        return np.asarray(summed, float).reshape(self._size, -1)

    def _bordered(self, information: Floats, b: Floats) -> tuple[Floats, Floats]:
        """Scaled to a unit diagonal, with the constraints. A fitted b moves across `b`."""
        n, rows = self._size, self._fixed_constraints
        if self.shapes is None:
            rows = np.vstack([rows, np.zeros(n)])
            rows[-1, self._places["b"]] = b
        diagonal = np.diag(information)
        scale = 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1))
        rows = rows * scale
        rows /= np.sqrt((rows**2).sum(axis=1, keepdims=True))
        system = np.zeros((n + len(rows), n + len(rows)))
        system[:n, :n] = information * scale * scale[:, None]
        system[n:, :n], system[:n, n:] = rows, rows.T
        return system, scale

    def _solved(self, system: Floats, scale: Floats, score: Floats) -> Floats:
        right = np.zeros(len(system))
        right[: self._size] = score * scale
        try:
            return np.asarray(np.linalg.solve(system, right)[: self._size] * scale)
        except np.linalg.LinAlgError:
            raise FitFailure("undetermined") from None

    def _require_deaths(self, counts: Counts) -> None:
        """An age, year or cohort with none would have a term of minus infinity."""
        deaths = self._summed(np.broadcast_to(counts.deaths, self._columns.shape))
        if (none := deaths == 0).any():
            raise self._failure("no deaths", int(none.argmax()))

    def _failure(self, reason: str, parameter: int, rounds: int = 0) -> "TermFailure":
        name, places = next(item for item in self._places.items() if parameter in item[1])
        return TermFailure(reason, name, int(np.argwhere(places == parameter)[0, 0]), rounds)

    def _lee_carter(self, counts: Counts, start: Terms | None = None) -> Terms:
        D, E = counts.deaths * counts.weights, counts.exposure * counts.weights
        try:
            near = lee_carter.Fit(start.a, start.b[0], start.k[:, 0]) if start else None
            one = lee_carter.by_poisson(D, E, start=near)
        except FitFailure as failure:
            if failure.reason == "balanced":
                raise
            raise TermFailure(failure.reason, "a", failure.where[1], failure.size) from None
        return Terms(one.a, one.b[None], one.k[:, None], np.zeros(0), one.rounds)

    def _least_squares(self, counts: Counts) -> Floats:
        """A start for a linear model, from the observed η. Half a death keeps that finite."""
        D, E = counts.deaths + 0.5, counts.exposure + 1
        eta = np.log(D / E if counts.link == "log" else D / (E - D))
        slopes, weights = self._slopes(self._terms(np.zeros(self._size))), counts.weights * D
        system, scale = self._bordered(self._information(slopes, weights), np.zeros(0))
        return self._solved(system, scale, self._summed(slopes * weights * eta))

    def _climb(self, theta: Floats, counts: Counts) -> tuple[Floats, int]:
        eta = self.predictor(self._terms(theta))
        expected = counts.expected(eta)
        deviance = counts.deviances(expected).sum()
        for done in range(1, MOST_ROUNDS + 1):
            terms = self._terms(theta)
            slopes = self._slopes(terms)
            step = self._step(terms, slopes, counts, expected)
            moves = np.nan_to_num(np.abs(slopes * step[self._columns]), nan=np.inf)
            if moves.max() < _SETTLED:
                return theta + step, done
            change = np.abs((slopes * step[self._columns]).sum(axis=0))[counts.weights > 0].max()
            step *= min(1.0, _LONGEST_STEP / change)
            for _ in range(_HALVINGS):
                expected = counts.expected(self.predictor(self._terms(theta + step)))
                trial = counts.deviances(expected).sum()
                if trial <= deviance + 1e-14 * counts.deaths.sum():  # the rounding of that sum
                    break
                step /= 2
            else:
                break
            theta, deviance = theta + step, trial
        raise self._failure("unsettled", int(self._columns.flat[moves.argmax()]), done)

    def _step(self, terms: Terms, slopes: Floats, counts: Counts, expected: Floats) -> Floats:
        excess = counts.weights * (counts.deaths - expected)
        information = self._information(slopes, counts.weights * counts.variance(expected))
        system, scale = self._bordered(information, terms.b[0])
        if self.shapes is None:
            # The product b k bends the likelihood further. Near a maximum that speeds the steps.
            b, k, n = self._places["b"], self._places["k"], self._size
            exact, bend = system.copy(), excess * scale[b] * scale[k]
            exact[k, b] -= bend
            exact[b, k] -= bend
            if _is_positive_definite(exact[:n, :n] + 100 * exact[:n, n:] @ exact[n:, :n]):
                system = exact
        return self._solved(system, scale, self._summed(slopes * excess))


class TermFailure(FitFailure):
    """`term` is a, b, k or g, and `place` the group, time or cohort that is most to blame."""

    def __init__(self, reason: str, term: str, place: int, rounds: float) -> None:
        super().__init__(reason, size=rounds)
        self.term, self.place = term, place


def _is_positive_definite(matrix: Floats) -> bool:
    try:
        np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        return False
    return True
