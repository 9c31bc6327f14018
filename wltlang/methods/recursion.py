"""The recursion behind life expectancy, working life, years in a state and present values.

    V(x) = at_start(x) + v P(x) (at_end(x) + V(x + 1))

It runs back from the last age, after which V is 0. Counts are the same step run forward. Each age
is asked for once and then dropped, so a simulation never holds a whole table.

P is the chance of living through the interval. With `states` it is a matrix instead: its last two
axes are from and to, and rewards and counts end in the state. All other axes broadcast, and arrays
keep their order in memory, which is quickest with the paths innermost.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from wltlang.methods import Floats


class Reward(NamedTuple):
    """With a and n - a it is the years lived, since L / l = a + P (n - a)."""

    at_start: Floats | float = 0.0  # for everyone alive at the start of the interval
    at_end: Floats | float = 0.0  # for those alive at its end, by their state then


class Step(NamedTuple):
    P: Floats | float
    rewards: Sequence[Reward]
    v: Floats | float | None = None  # the discount factor, which broadcasts as a reward does


def backward(
    step: Callable[[int], Step], intervals: int, shown: Sequence[int], states: bool = False
) -> list[Floats]:
    """V for each reward, with the `shown` intervals as a new last axis."""
    found: dict[int, list[Floats]] = {x: [] for x in shown}
    # V(x) is `later + now`. Adding `now` along with the next `at_end` saves a pass over the paths.
    later: dict[int, Floats] = {}
    now: dict[int, Floats | float] = {}
    for x in reversed(range(min(shown), intervals)):
        P, rewards, v = step(x)
        for k, (at_start, at_end) in enumerate(rewards):
            ahead = _in_place(np.add, later.get(k, np.zeros(())), now.get(k, 0.0) + at_end)
            ahead = _product(np.asarray(P), ahead) if states else _in_place(np.multiply, ahead, P)
            later[k] = ahead if v is None else _in_place(np.multiply, ahead, v)
            now[k] = at_start
            if x in found:
                found[x].append(later[k] + at_start)
    return [_by_age([found[x][k] for x in shown]) for k in later]


def forward(
    P: Callable[[int], Floats | float],
    first: Floats | float,
    shown: Sequence[int],
    states: bool = False,
) -> Floats:
    """l, from that of the first interval, with the `shown` intervals as a new last axis."""
    l = np.asarray(first, dtype=np.float64)
    found, wanted = {0: l}, set(shown)
    for x in range(max(shown)):
        l = _product(np.swapaxes(P(x), -1, -2), l) if states else l * P(x)
        if x + 1 in wanted:
            found[x + 1] = l
    return _by_age([found[x] for x in shown])


def _in_place(operation: np.ufunc, own: Floats, other: Floats | float) -> Floats:
    """Overwrites `own`, unless the result is larger."""
    fits = own.shape == np.broadcast_shapes(own.shape, np.shape(other))
    return np.asarray(operation(own, other, out=own if fits else None))


def _product(matrix: Floats, vector: Floats) -> Floats:
    """A column at a time: `matmul` is slow on many small matrices."""
    columns = matrix.shape[-1]
    vector = np.broadcast_to(vector, (*vector.shape[:-1], columns))
    total = matrix[..., 0] * vector[..., :1]
    for j in range(1, columns):
        total += matrix[..., j] * vector[..., j : j + 1]
    return total


def _by_age(columns: Sequence[Floats]) -> Floats:
    return np.moveaxis(np.stack(np.broadcast_arrays(*columns)), 0, -1)
