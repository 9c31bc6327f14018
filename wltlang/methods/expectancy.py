"""Life expectancy alone, for many paths, with no life table ever held in memory.

From the oldest age down, e(x) = (1 - q + a q) + (1 - q) e(x + 1). With a = 1/2 and w = e + 1/2
that is w(x) = w(x + 1) / (1/2 + m/4) - w(x + 1) + 1: a few passes over an array that stays in
the processor's cache. The results are those of `life_table`, to rounding.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from wltlang.methods import Floats, Ints

# Cells worked on at once. Fewer are as quick, but threads then queue for the interpreter.
_TILE = 200_000


@dataclass(frozen=True)
class Age:
    """One age of one series, in each row of a table: m = start * exp(loading * change)."""

    start: Floats | float  # by row, or the same in all
    steps: Ints  # by row, where its change is found; -1 for none
    series: int
    group: int
    loading: float
    even_below: float  # the loading * change up to which deaths are spread evenly over the year


def expectancies(
    changes: Floats,
    ages: Sequence[Age],
    shown: Sequence[int],
    last: Callable[[Floats], Floats],
    uneven: Callable[[int, Floats], tuple[Floats, Floats]],
    out: Floats,
) -> None:
    """Fills `out`, which is shown age by row by path. `changes` is step, series, group and path.

    `last` gives e in the last interval from its m, and `uneven` gives q and a for any other age.
    """
    rows, paths = out.shape[1:]
    columns = {age: column for column, age in enumerate(shown)}
    height = -(-rows // -(-rows * paths // _TILE))
    for top in range(0, rows, height):
        tile = slice(top, top + height)
        w, t = np.empty((2, *out[0, tile].shape))
        reader = _Reader(changes, tile)
        for x in reversed(range(min(shown), len(ages))):
            age, is_last = ages[x], x == len(ages) - 1
            start = age.start if isinstance(age.start, float) else age.start[tile, None]
            change, lowest, highest = reader.of(age)
            np.multiply(change, age.loading, out=t)
            np.exp(t, out=t)
            if is_last:
                np.add(last(t * start), 0.5, out=w)
            elif max(age.loading * lowest, age.loading * highest) < age.even_below:
                t *= start / 4
                t += 0.5
                np.divide(w, t, out=t)
                np.subtract(t, w, out=w)
                w += 1
            else:
                q, a = uneven(x, t * start)
                w[:] = (1 - q) * (w + 0.5) + a * q + 0.5
            if x in columns:
                np.subtract(w, 0.5, out=out[columns[x], tile])


class _Reader:
    """The changes for an age, and their range. Neighbouring ages mostly have the same."""

    def __init__(self, changes: Floats, tile: slice) -> None:
        self._changes, self._tile = changes, tile
        self._key: tuple[int, int, int] | None = None

    def of(self, age: Age) -> tuple[Floats, float, float]:
        if (key := (id(age.steps), age.series, age.group)) != self._key:
            steps = age.steps[self._tile]
            if steps[0] >= 0 and (np.diff(steps) == 1).all():
                change = self._changes[steps[0] : steps[-1] + 1, age.series, age.group]
            else:
                change = self._changes[steps, age.series, age.group]
                change[steps < 0] = 0
            self._key, self._found = key, (change, float(change.min()), float(change.max()))
        return self._found
