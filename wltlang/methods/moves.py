"""Moves between states: as a list of those that can happen, and as matrices.

A matrix's last two axes are from and to. Ways out follow the living states, and have no row.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wltlang.methods import Floats, Ints

_TAYLOR_TERMS = 14  # for a norm of 1/2, the next is below 1e-16
_NEWTON_STEPS = 60


class Flows(NamedTuple):
    """Each has the shape of the count that they come from."""

    out: Floats  # by the state left, with the exits
    into: Floats  # by the state reached
    exits: dict[str, Floats]  # by the state left


@dataclass(frozen=True)
class Moves:
    """Each move that can happen, once, in order of origin. Staying is not among them."""

    states: int
    exits: tuple[str, ...]
    origin: Ints
    destination: Ints  # from `states` on, a way out
    probability: Floats  # the moves on its first axis

    @classmethod
    def of_matrix(cls, matrix: Floats, exits: tuple[str, ...]) -> "Moves":
        states = matrix.shape[-2]
        happens = (matrix != 0).any(axis=tuple(range(matrix.ndim - 2)))
        origin, destination = np.nonzero(happens & ~np.eye(*happens.shape, dtype=np.bool_))
        probability = np.moveaxis(matrix[..., origin, destination], -1, 0)
        return cls(states, exits, origin, destination, probability)

    def leaving(self) -> Floats:
        """The sum of the moves from each state, with the states on the first axis."""
        return _summed(self.probability, self.origin, self.states)

    def off_diagonal(self) -> Floats:
        """In memory the states are outermost, so that each cell of the matrix is one block."""
        shape = (self.states, self.states + len(self.exits), *self.probability.shape[1:])
        matrix = np.zeros(shape)
        matrix[self.origin, self.destination] = self.probability
        return np.moveaxis(matrix, (0, 1), (-2, -1))

    def matrix(self) -> Floats:
        matrix = self.off_diagonal()
        for state, leaving in enumerate(self.leaving()):
            matrix[..., state, state] = np.maximum(1 - leaving, 0.0)
        return matrix

    def flows(self, count: Floats, position: int) -> Flows:
        """`count` has the states at `position`. Its other axes are those of `probability`."""
        moving = np.moveaxis(count, position, 0)[self.origin] * self.probability

        def by_state(chosen: np.ndarray | slice, state: Ints) -> Floats:
            return np.moveaxis(_summed(moving[chosen], state[chosen], self.states), 0, position)

        exits = {
            name: by_state(self.destination == self.states + k, self.origin)
            for k, name in enumerate(self.exits)
        }
        into = by_state(self.destination < self.states, self.destination)
        return Flows(by_state(slice(None), self.origin), into, exits)


def _summed(values: Floats, state: Ints, states: int) -> Floats:
    total = np.zeros((states, *values.shape[1:]))
    for one, value in zip(state, values, strict=True):
        total[one] += value
    return total


def exponential(rates: Floats) -> Floats:
    """A year's probabilities at constant rates, whose diagonal is zero.

    By scaling and squaring (Moler and Van Loan 2003, method 3), which stands very high rates.
    """
    states, size = rates.shape[-2:]
    leaving, own = rates.sum(axis=-1), np.arange(states)
    generator = _squared_up(rates, 0.0)
    generator[..., own, own] = -leaving
    halvings = np.ceil(np.log2(np.maximum(4 * leaving.max(axis=-1), 1.0)))[..., None, None]
    generator /= 2**halvings
    P = np.eye(size) + generator / _TAYLOR_TERMS
    for term in range(_TAYLOR_TERMS - 1, 0, -1):
        P = np.eye(size) + generator @ P / term
    for done in range(int(halvings.max(initial=0))):
        P = np.where(halvings > done, P @ P, P)
    return np.asarray(np.maximum(P[..., :states, :], 0.0))


def root(P: Floats, years: int) -> tuple[Floats, Floats]:
    """The yearly matrix that gives P over some years, and by how much it misses each cell of P.

    By the coupled Newton iteration (Iannazzo 2006). Not every P has a root that is a matrix of
    probabilities: negative cells become zero, and their row is scaled back to 1.
    """
    states, size = P.shape[-2:]
    whole = _squared_up(P, 1.0)
    yearly, rest = np.broadcast_to(np.eye(size), whole.shape), whole
    for _ in range(_NEWTON_STEPS):
        is_done = ~(np.abs(rest - np.eye(size)).max(axis=(-2, -1), keepdims=True) > 1e-14)
        if is_done.all():
            break
        factor = ((years - 1) * np.eye(size) + rest) / years
        is_done |= ~(np.abs(np.linalg.det(factor)) > 1e-200)[..., None, None]
        factor = np.where(is_done, np.eye(size), factor)
        yearly, rest = yearly @ factor, np.linalg.matrix_power(factor, -years) @ rest
    yearly = np.where(yearly > 1e-15, yearly, 0.0)
    yearly /= yearly.sum(axis=-1, keepdims=True)
    miss = np.nan_to_num(np.abs(np.linalg.matrix_power(yearly, years) - whole), nan=1.0)
    return yearly[..., :states, :], miss[..., :states, :]


def _squared_up(matrix: Floats, diagonal: float) -> Floats:
    """With a row for each way out."""
    states, size = matrix.shape[-2:]
    square = np.zeros((*matrix.shape[:-2], size, size))
    square[..., :states, :] = matrix
    square[..., range(states, size), range(states, size)] = diagonal
    return square
