"""Rows that each follow a life of their own, because some input counts the years from its start.

Where nothing does, the rows of a table share one life: that of age 66 is the rest of that of 65.
With `alive_in`, a select table or a term of ten years they cannot, and the table has one more axis
while it is worked out. `on_grid` reads every value along it, so the handlers need not know.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from wltlang import limits
from wltlang.arrays import Axis, Bands, Cell, Labelled, Labels, Origin, shape_of
from wltlang.arrays.axes import Ints
from wltlang.engine.cutting import cut, passed_on
from wltlang.frozen import frozen

START = "since age"  # no spec can write this name
DURATION = "duration"
AT_START = {name: f"{name} at start" for name in ("age", "year", "born")}  # as `at_start` renames


@frozen
class Starts(Labels):
    """The ages at which lives are taken up. Each of `clocks` then goes up by one a year."""

    clocks: frozenset[str] = frozenset()  # `duration` from 0; any other from the table's label
    lag: int = 0  # of all but `year`, as in the months before a valuation's anniversary

    @classmethod
    def at(cls, ages: Sequence[int], clocks: frozenset[str]) -> "Starts":
        return cls(START, tuple(map(str, ages)), clocks=clocks)

    @cached_property
    def ages(self) -> Ints:
        return np.array([int(label) for label in self.labels], dtype=np.intp)

    def elapsed(self, ages: Ints) -> Ints:
        """The years since each start, by start and age."""
        return np.asarray(np.maximum(ages - self.ages[:, None], 0))

    def of_rows(self, ages: Ints) -> Ints:
        """The place of the life that each row shows."""
        return np.searchsorted(self.ages, ages, side="right") - 1


def starts_in(axes: Sequence[Axis]) -> Starts | None:
    return next((axis for axis in axes if isinstance(axis, Starts)), None)


def followed(value: Labelled, axes: Sequence[Axis]) -> Labelled:
    """The value as each life meets it. Its `year` or `service` is then that at the start."""
    starts, by_name = starts_in(axes), {axis.name: axis for axis in axes}
    ages = by_name.get("age")
    if starts is None or not isinstance(ages, Bands) or START in value.names:
        return value
    clocks = starts.clocks | ({"born"} if "year" in starts.clocks else set())
    moving = [axis for axis in value.axes if axis.name in clocks]
    if not moving:
        return value
    names = {"year" if axis.name == "born" else axis.name for axis in moving} - {DURATION}
    own = (starts, *(by_name[name] for name in sorted(names)), ages)
    rest = value.without("age", *clocks)
    shape_of((*rest, *own))
    readings = _readings(starts, own, [axis.name for axis in moving])
    places = [_places(axis, readings[axis.name]) for axis in moving]
    value = cut(value, [ages])
    data = value.onto((*rest, *moving, ages))
    data = np.pad(data, _one_more(data.ndim, len(rest)), constant_values=np.nan)  # read by -1
    index: tuple[Any, ...] = (..., *places, np.arange(len(ages)) % data.shape[-1])
    values = data[index]
    if np.isnan(values).any():
        values = _filled_before(values, starts, ages, len(own))

    def trace(cell: Cell) -> Origin:
        index = tuple(axis.index(cell[axis.name]) for axis in own)
        moved = {name: label for name, label in cell.items() if name != START}
        for axis in moving if -1 not in index else ():
            number = int(np.broadcast_to(readings[axis.name], shape_of(own))[index])
            moved[axis.name] = number if isinstance(axis, Bands) else str(number)
        return passed_on(value, moved)

    met = value.but(axes=(*rest, *own), values=values, trace=trace, as_of=None)
    return met.knowing(filled=None, last_year=None, mid_year=None)


def settled(value: Labelled, axes: Sequence[Axis]) -> Labelled:
    """What `at_start` holds, read at the age and in the year in which each life starts."""
    starts = starts_in(axes)
    if starts is None:
        return value
    if ages := value.bands(AT_START["age"]):
        value = _read_at(value, ages, Labelled((starts,), starts.ages.astype(np.float64)))
    time = next((axis for axis in axes if axis.name in ("year", "born")), None)
    for name, sign in (("year", 1), ("born", -1)):
        if (years := value.bands(AT_START[name])) and isinstance(time, Bands):
            when = time.firsts + sign * starts.ages[:, None] * (time.name != name)
            value = _read_at(value, years, Labelled((starts, time), when.astype(np.float64)))
    return value


def _read_at(value: Labelled, held: Bands, label: Labelled) -> Labelled:
    """Each cell from the place on `held` that `label` gives it."""
    value = cut(value, label.axes)
    axes = (*value.without(held.name, *label.names), *label.axes)
    shape_of(axes)
    data = value.onto((*axes, held))
    data = np.pad(data, [(0, 0)] * len(axes) + [(0, 1)], constant_values=np.nan)  # read by -1
    places = held.find(label.onto((*axes, held)))

    def trace(cell: Cell) -> Origin:
        if np.isnan(number := label.at(cell)):
            return Origin("computed")
        return passed_on(value, {**cell, held.name: int(number)})

    return value.but(axes=axes, values=np.take_along_axis(data, places, -1)[..., 0], trace=trace)


def _one_more(dimensions: int, first: int) -> list[tuple[int, int]]:
    return [(0, int(first <= position < dimensions - 1)) for position in range(dimensions)]


def _readings(starts: Starts, axes: Sequence[Axis], names: Sequence[str]) -> dict[str, Ints]:
    """What each clock shows, on axes that begin with the starts and end in the ages."""

    def along(position: int, numbers: Ints) -> Ints:
        return numbers.reshape([-1 if i == position else 1 for i in range(len(axes))])

    first = {
        axis.name: along(i, np.array([int(axis.label(k)) for k in range(len(axis))]))
        for i, axis in enumerate(axes)
    }
    elapsed = np.maximum(first["age"] - first[START], 0)
    found = {}
    for name in names:
        if name in ("year", "born"):
            found[name] = first["year"] + elapsed - (first["age"] if name == "born" else 0)
        else:  # nobody has served for longer than the oldest age, so such cells are never used
            years = first.get(name, 0) + np.maximum(elapsed - starts.lag, 0)
            found[name] = np.minimum(years, limits.OLDEST_AGE)
    return found


def _places(axis: Axis, numbers: Ints) -> Ints:
    if isinstance(axis, Bands):
        return axis.find(numbers)
    return np.array([axis.index(k) for k in range(numbers.max() + 1)], dtype=np.intp)[numbers]


def _filled_before(values: np.ndarray, starts: Starts, ages: Bands, own: int) -> np.ndarray:
    """No result rests on the ages before a start, so a gap there takes the start's figure."""
    first = np.maximum(ages.find(starts.ages), 0)
    first = first.reshape([1] * (values.ndim - own) + [-1] + [1] * (own - 1))
    is_spare = np.isnan(values) & (np.arange(len(ages)) < first)
    return np.where(is_spare, np.take_along_axis(values, first, axis=-1), values)


def rows_of(value: Labelled) -> Labelled:
    """Each age from the life that starts at it."""
    starts, ages = starts_in(value.axes), value.bands("age")
    if starts is None or ages is None:
        return value
    rest, lives = value.without(START, "age"), starts.of_rows(ages.firsts)

    def trace(cell: Cell) -> Origin:
        return value.trace({**cell, START: starts.label(lives[ages.index(cell["age"])])})

    values = value.onto((*rest, starts, ages))[..., lives, np.arange(len(ages))]
    return value.but(axes=(*rest, ages), values=values, trace=trace)
