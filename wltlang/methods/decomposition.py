"""The gap between two tables, by cause and by age, found by replacing rates step by step.

Source: Andreev, Shkolnikov and Begun (2002), Algorithm for Decomposition of Differences between
Aggregate Demographic Measures. For life expectancy this is the mean of Arriaga's formula and of
its mirror image.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from wltlang.methods import Floats, Ints

Mask = NDArray[np.bool_]  # the age intervals at which the second table's rates are taken
Measure = Callable[[Mask], Floats]

AT_ONCE = 16  # points of the line that are tried together
_POINTS = (16, 64, 256)
_STEP = 1e-5  # of a central difference, whose two errors are then near 1e-10
_TOLERANCE = 1e-8


class NotSmooth(ArithmeticError):
    """The parts do not add up, however many points are taken."""


def by_age(measure: Measure, starts: Ints, intervals: int) -> Floats:
    """What each run of ages adds to a measure, on a new last axis. The first run starts at 0.

    Rates are replaced from the youngest age up: once from the first table to the second, and once
    the other way. The mean does not depend on which table is called the first.
    """
    younger = [np.arange(intervals) < end for end in (0, *starts[1:], intervals)]
    there = np.diff(np.stack([measure(mask) for mask in younger], axis=-1))
    back = np.diff(np.stack([measure(~mask) for mask in younger], axis=-1))
    return (there - back) / 2


def along_a_line(
    measure: Callable[[Floats], Floats], moving: Mask, first: Floats, last: Floats
) -> Floats:
    """Each factor's part of `last - first`, on a new first axis, as all change together.

    It is the integral of the measure's slope in that factor along the straight line between the
    two tables (Horiuchi, Wilmoth and Pletcher 2008). `measure` takes trials by factors, each a
    share of the way. A cell gets more points until its parts add up.
    """
    total = last - first
    size = np.maximum(np.abs(first), np.abs(last))
    parts = np.zeros((len(moving), *total.shape))
    is_open = ~np.isnan(total)
    for points in _POINTS:
        parts = np.where(is_open, _integrated(measure, moving, points, total.shape), parts)
        is_open &= ~(np.abs(parts.sum(axis=0) - total) <= _TOLERANCE * np.maximum(size, 1.0))
        if not is_open.any():
            return np.where(np.isnan(total), np.nan, parts)
    raise NotSmooth


def _integrated(
    measure: Callable[[Floats], Floats], moving: Mask, points: int, shape: tuple[int, ...]
) -> Floats:
    """By Gauss-Legendre in an angle, to crowd the points at the ends, where slopes are steep."""
    nodes, weights = np.polynomial.legendre.leggauss(points)
    parts = np.zeros((len(moving), *shape))

    def share(node: Floats) -> Floats:
        return np.asarray((1 + np.sin(np.pi / 2 * node)) / 2)

    for factor in np.flatnonzero(moving):
        for start in range(0, points, AT_ONCE):
            own = slice(start, start + AT_ONCE)
            shares, ends = np.repeat(share(nodes[own])[:, None], len(moving), axis=1), []
            for step in (-_STEP, _STEP):
                shares[:, factor] = share(nodes[own] + step)
                ends.append(measure(shares))
            for weight, before, after in zip(weights[own], *ends, strict=True):
                parts[factor] += weight * (after - before) / (2 * _STEP)
    return parts
