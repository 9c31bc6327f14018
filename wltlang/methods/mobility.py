"""One year's moves along several axes at once, as a sparse matrix.

Each axis's move depends on the cell that a person starts in, and on no other move of that year. So
the chance of a pair of moves is the product of theirs, and the order of the axes changes nothing.
"""

import math
from collections.abc import Collection, Mapping
from functools import cached_property, reduce
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from wltlang.methods import Floats, Ints
from wltlang.methods.moves import Moves


class Mobility:
    """`moves` are by the position of their axis in `shape`, counted from its end.

    Each probability has the moves first and then every axis, its own with a length of 1.
    `groups` are the positions that tell groups apart, for `moved_in` and `moved_out`.
    """

    def __init__(
        self, shape: tuple[int, ...], moves: Mapping[int, Moves], groups: Collection[int] = ()
    ) -> None:
        # Only the axes that the moves depend on are in the matrix. The others are its columns.
        varied = np.broadcast_shapes(*(one.probability.shape[1:] for one in moves.values()))
        every = range(-len(shape), 0)
        self._axes = [i for i in every if i in moves or varied[i] > 1]
        self._shape = tuple(shape[i] if i in self._axes else 1 for i in every)
        steps = {i: _steps(one, i) for i, one in moves.items()}
        origin = destination = np.arange(math.prod(self._shape)).reshape(self._shape)
        chances, crosses = [], np.zeros((), dtype=np.bool_)
        for i, (start, end, chance, _) in steps.items():
            origin, destination = origin.take(start, i), destination.take(end, i)
            for other in steps:
                if other != i and chance.shape[other] > 1:
                    chance = chance.take(steps[other][0], other)
            chances.append(chance)
            if i in groups:
                crosses = crosses | (start != end).reshape(-1, *[1] * (-i - 1))
        chance = np.broadcast_to(reduce(np.multiply, chances), origin.shape)
        happens = chance > 0
        self._chance, self._ends = chance[happens], (destination[happens], origin[happens])
        self._crosses = np.broadcast_to(crosses, origin.shape)[happens]
        self._exit = 1 - reduce(np.multiply, [1 - exits for *_, exits in steps.values()])

    def moved(self, count: Floats) -> Floats:
        """Where people are afterwards. `count` may have further axes in front."""
        return self._applied(self._whole, count)

    def moved_in(self, count: Floats) -> Floats:
        """Those who come from another group, by the cell that they reach."""
        return self._applied(self._crossing, count)

    def moved_out(self, count: Floats) -> Floats:
        """Those who go to another group or take a way out, by the cell that they leave."""
        return np.asarray(count * (self._crossing.sum(axis=0).reshape(self._shape) + self._exit))

    @cached_property
    def _whole(self) -> Any:
        return self._matrix(slice(None))

    @cached_property
    def _crossing(self) -> Any:
        return self._matrix(self._crosses)

    def _matrix(self, chosen: Any) -> Any:
        size, (rows, columns) = math.prod(self._shape), self._ends
        return csr_array((self._chance[chosen], (rows[chosen], columns[chosen])), (size, size))

    def _applied(self, matrix: Any, count: Floats) -> Floats:
        front = range(len(self._axes))
        turned = np.moveaxis(count, self._axes, front)
        result: Floats = matrix @ turned.reshape(matrix.shape[1], -1)
        return np.moveaxis(result.reshape(turned.shape), front, self._axes)


def _steps(moves: Moves, position: int) -> tuple[Ints, Ints, Floats, Floats]:
    """Origins, destinations and chances, staying among them; and each state's chance of exit."""
    leaving, states = moves.leaving(), np.arange(moves.states)
    chance = moves.probability / np.maximum(leaving, 1.0)[moves.origin]  # a row may be rounded up
    is_exit = moves.destination >= moves.states
    exits = np.zeros(leaving.shape)
    np.add.at(exits, moves.origin[is_exit], chance[is_exit])
    chance = np.concatenate([np.maximum(1 - leaving, 0.0), chance[~is_exit]])
    start, end = (np.concatenate([states, x[~is_exit]]) for x in (moves.origin, moves.destination))
    return start, end, chance.swapaxes(0, position)[0], exits.swapaxes(0, position)[0]
