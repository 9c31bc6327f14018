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


def by_age(measure: Measure, starts: Ints, intervals: int) -> Floats:
    """What each run of ages adds to a measure, on a new last axis. The first run starts at 0.

    Rates are replaced from the youngest age up: once from the first table to the second, and once
    the other way. The mean does not depend on which table is called the first.
    """
    younger = [np.arange(intervals) < end for end in (0, *starts[1:], intervals)]
    there = np.diff(np.stack([measure(mask) for mask in younger], axis=-1))
    back = np.diff(np.stack([measure(~mask) for mask in younger], axis=-1))
    return (there - back) / 2
