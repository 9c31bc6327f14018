"""The covariance of a workforce's counts, carried from year to year.

Given this year's counts n, the people of each cell spread over next year's as a multinomial with
the matrix P. So C' = P (C - diag n) P^T + diag(P n) (Bartholomew's stochastic manpower model). With
nobody moving, that is Var' = p² Var + n p (1 - p).

Cohorts are independent, so C is held only between cells that differ on the axes moved along. Hiring
to a target ties the cohorts together, by a term of low rank for each year that is held apart.
"""

from collections.abc import Callable, Collection, Sequence
from string import ascii_letters

import numpy as np

from wltlang.methods import Floats

Linear = Callable[[Floats], Floats]  # a map of counts, which passes any axes in front through


class Covariance:
    """It is `within` - (R^T V + V^T R), where R and V have a row for each target and year.

    Positions count from the end of `shape`. `within` has a copy of each moving axis in front.
    """

    def __init__(self, shape: tuple[int, ...], moving: Sequence[int] = ()) -> None:
        self.shape, self.moving = shape, tuple(moving)
        self.within = np.zeros((*(shape[i] for i in moving), *shape))
        self.R = self.V = np.zeros((0, *shape))
        self._cells = ascii_letters[: len(shape)]
        self._copies = ascii_letters[len(shape) : len(shape) + len(moving)]

    def thin(self, count: Floats, p: Floats, survivors: Floats) -> None:
        """Each person stays with the chance p."""
        self._add_to_diagonal(np.subtract, count)
        self.scale(p)
        self._add_to_diagonal(np.add, survivors)

    def move(self, count: Floats, moved: Linear, after: Floats) -> None:
        """Each person moves by chance."""
        self._add_to_diagonal(np.subtract, count)
        self.within = moved(self._transposed(moved(self.within)))
        self._add_to_diagonal(np.add, after)
        self._carry(moved)

    def scale(self, factor: Floats) -> None:
        self.within *= factor
        self.within *= self._of_copies(factor)
        self._carry(lambda rows: rows * factor)

    def shift(self, older: Linear) -> None:
        """Everyone takes the same step, on axes that nobody moves along."""
        self.within = older(self.within)
        self._carry(older)

    def top_up(self, weights: Floats, hires: Floats, groups: Collection[int]) -> None:
        """Each group hires `hires` for each unit by which its weighted count falls short.

        With W the weights and R those hires, the counts are multiplied by I - R^T W. That takes
        R^T V + V^T R off C, where V = W C - (W C W^T) R / 2.
        """
        # Groups that nobody moves between are independent, so they can share a row.
        rows = np.ones((1, *[1] * len(self.shape)))
        for i in (i for i in self.moving if i in groups):
            own = np.eye(self.shape[i]).reshape(-1, *[1] * (len(self.shape) + i), self.shape[i])
            own = own.reshape(*own.shape, *[1] * (-i - 1))
            rows = rows[:, None] * own
            rows = rows.reshape(-1, *rows.shape[2:])
        W, R = (np.broadcast_to(rows * x, (len(rows), *self.shape)) for x in (weights, hires))
        cells = self._cells
        apart = "".join(cells[i] for i in groups if i not in self.moving)

        def product(a: Floats, b: Floats, c: Floats) -> Floats:
            """a b^T c"""
            inner = np.einsum(f"X{cells},Y{cells}->XY{apart}", a, b, optimize=True)
            return np.asarray(np.einsum(f"XY{apart},Y{cells}->X{cells}", inner, c, optimize=True))

        terms = f"X{self._renamed(self.moving)},{self._copies}{cells}->X{cells}"
        WC = np.einsum(terms, W, self.within, optimize=True)
        if len(self.R):
            WC = WC - product(W, self.R, self.V) - product(W, self.V, self.R)
        self.R = np.concatenate([self.R, R])
        self.V = np.concatenate([self.V, WC - product(WC, W, R) / 2])

    def by_cell(self, groups: Collection[int], weights: Floats | None = None) -> Floats:
        """Terms whose sum over a group is the variance of its weighted count, but for hiring."""
        terms = self.within if weights is None else self.within * self._of_copies(weights)
        if self.moving:
            pairs = zip(self.moving, self._copies, strict=True)
            copies = "".join(self._cells[i] if i in groups else copy for i, copy in pairs)
            terms = np.einsum(f"{copies}{self._cells}->{self._cells}", terms)
        return terms if weights is None else terms * weights

    def _renamed(self, positions: Sequence[int]) -> str:
        letters = list(self._cells)
        for i, copy in zip(positions, self._copies, strict=True):
            letters[i] = copy
        return "".join(letters)

    def _add_to_diagonal(self, operation: np.ufunc, count: Floats) -> None:
        own = "".join(self._cells[i] for i in self.moving)
        diagonal = np.einsum(f"{own}{self._cells}->{self._cells}", self.within)  # a view
        operation(diagonal, count, out=diagonal)

    def _transposed(self, matrix: Floats) -> Floats:
        for copy, position in enumerate(self.moving):
            matrix = matrix.swapaxes(copy, position)
        return matrix

    def _of_copies(self, factor: Floats) -> Floats:
        """A factor for each cell, to be read at the labels of the copies."""
        front = [1] * (self.within.ndim - factor.ndim)
        return self._transposed(factor.reshape((*front, *factor.shape)))

    def _carry(self, linear: Linear) -> None:
        if len(self.R):
            self.R, self.V = linear(self.R), linear(self.V)
