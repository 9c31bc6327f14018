"""The Shapley value: each change's effect, averaged over the orders in which changes can be made.

Sources: Shapley (1953), A Value for n-Person Games; Castro, Gómez and Tejada (2009), for sampling.
"""

import math
from collections.abc import Callable, Sequence
from itertools import combinations

import numpy as np

from wltlang.methods import Floats

Worth = Callable[[Sequence[int]], Floats]  # the result with just these changes made


def exact(count: int, worth: Worth) -> Floats:
    """The part of each change, on the first axis."""
    results = {
        frozenset(made): worth(made)
        for size in range(count + 1)
        for made in combinations(range(count), size)
    }
    parts = np.zeros((count, *worth(()).shape))
    for made, before in results.items():
        for i in set(range(count)) - made:
            if (after := results[made | {i}]) is not before:
                parts[i] += (after - before) / (count * math.comb(count - 1, len(made)))
    return _adding_up(parts, worth)


def in_order(order: Sequence[int], worth: Worth) -> Floats:
    """The part of each change when they are made in one order."""
    steps = np.diff([worth(order[:size]) for size in range(len(order) + 1)], axis=0)
    return steps[np.argsort(np.array(order, dtype=np.intp))]


def sampled(orders: Sequence[Sequence[int]], worth: Worth) -> tuple[Floats, Floats]:
    """The parts and their standard errors, from random orders each followed by its reverse.

    Such a pair is exact for changes that interact only in twos, which leaves little to chance.
    """
    mean = squares = np.zeros((len(orders[0]), *worth(()).shape))
    pairs = len(orders) // 2
    for k in range(pairs):  # Welford's running variance
        pair = (in_order(orders[2 * k], worth) + in_order(orders[2 * k + 1], worth)) / 2
        before, mean = mean, mean + (pair - mean) / (k + 1)
        squares = squares + (pair - before) * (pair - mean)
    return _adding_up(mean, worth), np.sqrt(np.abs(squares) / (pairs * (pairs - 1)))


def _adding_up(parts: Floats, worth: Worth) -> Floats:
    """The largest part takes what rounding has left over, which shows in sums of money."""
    if len(parts):
        left = worth(range(len(parts))) - worth(()) - parts.sum(axis=0)
        largest = np.abs(parts).argmax(axis=0)[None]
        np.put_along_axis(parts, largest, np.take_along_axis(parts, largest, 0) + left, 0)
    return parts
