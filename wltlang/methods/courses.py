"""How a year of age runs for someone who may move more than once in it.

Arrays end in the age, the state, and the outcome: each state, and then each way out.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from wltlang.methods import Floats
from wltlang.methods.moves import exponential


class Course(Protocol):
    @property
    def fastest(self) -> float:
        """The highest force of leaving a state."""

    def between(self, s: Floats | float, t: float) -> Floats:
        """The chance of each outcome at time t, by the state at time s."""

    def forces(self, t: float) -> Floats:
        """Of each single move at time t."""


@dataclass(frozen=True)
class ConstantRates:
    rates: Floats

    @property
    def fastest(self) -> float:
        return float(self.rates.sum(axis=-1).max())

    def between(self, s: Floats | float, t: float) -> Floats:
        return exponential(self.rates * np.maximum(t - s, 0.0))

    def forces(self, t: float) -> Floats:
        return self.rates


@dataclass(frozen=True)
class TwoDeaths:
    """Independent lives. `p` and `second_p` end in the age, and then two axes of length 1."""

    p: Floats
    second_p: Floats
    is_constant_force: bool

    @property
    def fastest(self) -> float:
        return float(self.forces(0.0).sum(axis=-1).max())

    def between(self, s: Floats | float, t: float) -> Floats:
        first, second = (self._surviving(p, s, t)[..., 0, 0] for p in (self.p, self.second_p))
        return two_lives(first, second)

    def forces(self, t: float) -> Floats:
        first, second = (self._force(p, t) for p in (self.p, self.second_p))
        first_dies = np.array([[0, 0, 1, 0], [0, 0, 0, 1], [0, 0, 0, 0]])
        second_dies = np.array([[0, 1, 0, 0], [0, 0, 0, 0], [0, 0, 0, 1]])
        return np.asarray(first * first_dies + second * second_dies)

    def _is_even(self, p: Floats) -> np.ndarray:
        """Where all die there is no force, and they go evenly, as at a life table's last age."""
        return np.asarray((p == 0) | (not self.is_constant_force))

    def _surviving(self, p: Floats, s: Floats | float, t: float) -> Floats:
        years, left = np.maximum(t - s, 0.0), 1 - s * (1 - p)
        evenly = 1 - years * (1 - p) / np.where(left > 0, left, 1.0)
        return np.where(self._is_even(p), evenly, p**years)

    def _force(self, p: Floats, t: float) -> Floats:
        constant = -np.log(np.where(p > 0, p, 1.0))
        return np.where(self._is_even(p), (1 - p) / (1 - t * (1 - p)), constant)


def two_lives(p: Floats, s: Floats) -> Floats:
    """From each one's survival. The outcomes are both, the first, the second and neither."""
    p, s = np.broadcast_arrays(p, s)
    rows = (
        (p * s, p * (1 - s), (1 - p) * s, (1 - p) * (1 - s)),
        (0 * p, p, 0 * p, 1 - p),
        (0 * p, 0 * p, s, 1 - s),
    )
    return np.moveaxis(np.array(rows), (0, 1), (-2, -1))


def on_the_way(course: Course, s: Floats | float, t: float, amounts: Floats) -> Floats:
    """The yearly rate at time t of `amounts` for single moves, jointly with each outcome."""
    before, after = course.between(s, t), course.between(t, 1.0)
    n, outcomes = before.shape[-2:]
    moved = before[..., :n] @ (course.forces(t) * amounts)
    return np.asarray(moved[..., :n] @ after + moved[..., n:] @ np.eye(outcomes)[n:])


def while_there(course: Course, s: Floats | float, t: float, amounts: Floats) -> Floats:
    """The `amounts` for being in each state at time t, jointly with each outcome."""
    before, after = course.between(s, t), course.between(t, 1.0)
    return np.asarray(before[..., : before.shape[-2]] @ (amounts * after))


def given_outcome(course: Course, s: Floats | float, jointly: Floats, otherwise: Floats) -> Floats:
    """`otherwise` is for the outcomes that the course does not lead to."""
    whole = course.between(s, 1.0)
    return np.where(whole > 0, jointly / np.where(whole > 0, whole, 1.0), otherwise)
