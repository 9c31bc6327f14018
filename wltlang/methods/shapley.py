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


def first_and_last(count: int, worth: Worth) -> tuple[Floats, Floats]:
    """Parts from each change's effect when it is made first and when it is made last.

    Their mean is the Shapley value where changes interact only in twos. Whatever the means leave
    over goes to the changes that interact, by the gap between their two effects.

    Also gives how far the Shapley value can be from each part, if no order gives an effect
    outside those two.
    """
    everything = list(range(count))
    first = np.array([worth([i]) - worth(()) for i in everything])
    others = ([j for j in everything if j != i] for i in everything)
    last = np.array([worth(everything) - worth(made) for made in others])
    gaps = np.abs(last - first)
    parts = summing_to(worth(everything) - worth(()), (first + last) / 2, gaps)
    return parts, np.maximum(np.abs(parts - first), np.abs(parts - last))


def summing_to(total: Floats, parts: Floats, weights: Floats) -> Floats:
    """The parts, with what they lack of the total shared by weight; failing that, by size."""
    lacking = total - parts.sum(axis=0)
    is_rounding = np.abs(lacking) <= 1e-12 * np.abs(parts).sum(axis=0)
    for fallback in (np.abs(parts), 1.0):
        weights = np.where(weights.any(axis=0), weights, fallback)
    shared = np.where(is_rounding, 0.0, lacking) * weights / weights.sum(axis=0)
    return _rounded_to(total, parts + shared)


def _adding_up(parts: Floats, worth: Worth) -> Floats:
    return _rounded_to(worth(range(len(parts))) - worth(()), parts)


def _rounded_to(total: Floats, parts: Floats) -> Floats:
    """The largest part takes what rounding has left over, which shows in sums of money."""
    if len(parts):
        left = total - parts.sum(axis=0)
        largest = np.abs(parts).argmax(axis=0)[None]
        np.put_along_axis(parts, largest, np.take_along_axis(parts, largest, 0) + left, 0)
    return parts
