"""Competing decrements, as in Bowers and others, Actuarial Mathematics, chapter 10.

A cause's single-decrement rate s is its chance of exit if it acted alone, and its competing
probability q the chance in the presence of the others. A year has three phases: its start, its
course (`uniform` and `constant_force` together) and its end. Causes that fall at the same instant
come in random order, which gives the same formula as `uniform`.
"""

import math
from collections.abc import Sequence
from functools import cache, reduce

import numpy as np

from wltlang.methods import Floats
from wltlang.methods.separation import highest_probability

_PHASES = (("year_start",), ("uniform", "constant_force"), ("year_end",))
_TIME_SERVED = {"year_start": 0.0, "uniform": 0.5, "year_end": 1.0}  # by those who leave


def from_rate(m: Floats, timing: str) -> Floats:
    """The single-decrement rate for m exits per person-year. Above 1 where no rate gives m."""
    if timing == "constant_force":
        return np.asarray(-np.expm1(-m))
    s = m / (1 + (1 - _TIME_SERVED[timing]) * m)
    return np.minimum(s, highest_probability(m)) if timing == "uniform" else s


def staying(single: Sequence[Floats]) -> Floats:
    """The chance of surviving every cause, whatever their timing."""
    return reduce(np.multiply, [1 - s for s in single] or [np.ones(())])


def competing(single: Sequence[Floats], timings: Sequence[str]) -> list[Floats]:
    """The competing probability of each cause."""
    q = list(single)
    before: list[Floats] = []
    for even, steady in _phases(timings):
        s = [single[j] for j in even]
        if len(even + steady) > 1:
            force = [_force(single[j]) for j in steady]
            for j, found in zip(even + steady, _within_phase(s, force), strict=True):
                q[j] = found
        if before:
            reached = staying(before)
            for j in even + steady:
                q[j] = reached * q[j]
        before += [single[j] for j in even + steady]
    return q


def _phases(timings: Sequence[str]) -> list[tuple[list[int], list[int]]]:
    """For each phase that has causes: those spread evenly, and those of constant force."""
    found = [
        [[j for j, timing in enumerate(timings) if timing == name] for name in (*names, "")[:2]]
        for names in _PHASES
    ]
    return [(even, steady) for even, steady in found if even or steady]


def _force(s: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return -np.log1p(-s)


def _within_phase(s: Sequence[Floats], forces: Sequence[Floats]) -> list[Floats]:
    if not forces:
        return _evenly(s, None)
    force = reduce(np.add, forces)
    certain = np.isinf(force)  # then everyone has left in the first instant
    even = [np.where(certain, 0.0, q) for q in _evenly(s, np.where(certain, 0.0, force))]
    rest = np.maximum(1 - staying(s) * np.exp(-force) - sum(even), 0.0)
    weights = [np.where(certain, np.isinf(own), own) for own in forces]
    return [*even, *(rest * _share(own, reduce(np.add, weights)) for own in weights)]


def _share(part: Floats, whole: Floats) -> Floats:
    return part / np.where(whole > 0, whole, 1.0)


def _evenly(s: Sequence[Floats], force: Floats | None) -> list[Floats]:
    """q(j) = s(j) ∫ exp(-force t) Π (1 - t s(i)) dt, with the product over the other causes.

    Gauss-Legendre quadrature is exact for the polynomial, and has nodes to spare for the force.
    """
    if not s:
        return []
    spare = 0 if force is None else 7 + math.ceil(min(np.max(force, initial=0.0), 200.0) / 2)
    integrals: list[Floats] = []
    for t, weight in _nodes((len(s) + 1) // 2 + spare):
        left = [1 - t * own for own in s]  # never zero, as t < 1
        scale = weight if force is None else weight * np.exp(-t * force)
        everyone = reduce(np.multiply, left) * scale
        terms = [everyone / own for own in left]
        integrals = [a + b for a, b in zip(integrals, terms, strict=True)] if integrals else terms
    return [own * integral for own, integral in zip(s, integrals, strict=True)]


@cache
def _nodes(count: int) -> list[tuple[float, float]]:
    from numpy.polynomial.legendre import leggauss

    points, weights = leggauss(count)
    return [(float(t + 1) / 2, float(w) / 2) for t, w in zip(points, weights, strict=True)]


def associated(q: Sequence[Floats], timings: Sequence[str]) -> list[Floats]:
    """The single-decrement rates behind competing probabilities, which sum to at most 1.

    NaN for a cause that nobody lives to face.
    """
    q = list(np.broadcast_arrays(*q))
    single, reached = list(q), np.ones(q[0].shape)
    for even, steady in _phases(timings):
        faced = reached > 1e-15
        given = np.array([np.where(faced, _share(q[j], reached), 0.0) for j in even + steady])
        given /= np.maximum(given.sum(axis=0), 1.0)  # rounding
        found = _inverse(given.reshape(len(given), -1), len(even)).reshape(given.shape)
        for j, s in zip(even + steady, found, strict=True):
            single[j] = np.where(faced, s, np.nan)
            reached = reached - q[j]
    return single


def _inverse(q: Floats, evens: int) -> Floats:
    """One phase. Rows are causes, of which the first `evens` are spread evenly."""
    if len(q) == 1:
        return q
    steady = q[evens:].sum(axis=0)
    s, force = q[:evens].copy(), _force(np.minimum(steady, 1.0))
    if (mixed := q[:evens].any(axis=0)).any():
        found = _newton(np.vstack([q[:evens], steady])[:, mixed])
        s[:, mixed], force[mixed] = found[:-1], found[-1]
    shares = _share(q[evens:], steady)
    return np.vstack([s, -np.expm1(-np.where(shares > 0, force, 0.0) * shares)])


def _newton(q: Floats) -> Floats:
    """Solves for the even causes' rates and, in the last row, the sum of the constant forces."""

    def forward(x: Floats) -> Floats:
        s, force = list(x[:-1]), x[-1]
        even = _evenly(s, force)
        return np.array([*even, 1 - staying(s) * np.exp(-force) - sum(even)])

    x, step = q.copy(), 1e-6
    upper = np.array([1.0] * (len(q) - 1) + [200.0])[:, None]
    unsolved = np.arange(q.shape[1])
    for _ in range(80):
        miss = forward(x[:, unsolved]) - q[:, unsolved]
        far = np.abs(miss).max(axis=0) > 4e-15
        unsolved, miss = unsolved[far], miss[:, far]
        if not len(unsolved):
            break
        here, nudges = x[:, unsolved], step * np.eye(len(q))[..., None]
        slopes = np.array([(forward(here + h) - forward(here - h)) / (2 * step) for h in nudges])
        # The pseudo-inverse, as the slopes are singular where two causes are both certain.
        move = np.linalg.pinv(slopes.transpose(2, 1, 0), rcond=1e-12) @ miss.T[..., None]
        x[:, unsolved] = np.clip(here - move[..., 0].T, 0.0, upper)
    return np.where(q > 0, x, 0.0)
