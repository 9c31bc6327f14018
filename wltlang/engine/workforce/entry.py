"""A service table's inputs along each career, in which service is the age less that of entry."""

from collections.abc import Sequence

import numpy as np

from wltlang import limits
from wltlang.arrays import Cell, Labelled, Labels, Origin
from wltlang.diagnostics import error
from wltlang.engine.alignment import on_grid, passed_on
from wltlang.engine.tables.mortality import Grid
from wltlang.model.tables.decrements import MultipleDecrement

ENTRY = "entry_age"


def years_since_entry(table: MultipleDecrement, grid: Grid) -> Labelled:
    """By age, and by age of entry if the table lists any. It is negative before entry."""
    ages = grid.intervals
    if table.entry_ages is None:
        return Labelled((ages,), (ages.firsts - ages.label(0)).astype(np.float64))
    entries = np.array(table.entry_ages.points, dtype=np.float64)
    if entries[-1] > ages.label(-1):
        message = f"entry at {entries[-1]:.0f} is inside the open group {ages.labels[-1]}"
        raise error("E731", message, table.where.of("entry_ages"), "list younger ages")
    axis = Labels(ENTRY, tuple(map(str, table.entry_ages.points)))
    return Labelled((axis, ages), ages.firsts - entries[:, None])


def along_careers(value: Labelled, clocks: Sequence[str], years: Labelled, grid: Grid) -> Labelled:
    """A probability at the service that each age has. It is 0 before entry."""
    own, rest = [name for name in clocks if name in value.names], value.without("age", *clocks)
    numbers = tuple(map(str, range(limits.OLDEST_AGE + 1)))
    ages, careers = grid.intervals, years.without("age")
    axes = (*(a for a in rest if a.name != ENTRY), *careers, ages)
    since = years.onto(axes)
    if own and grid.is_open:
        _refuse_later_change(value, own, int(since[..., -1].min()), grid)
    figures = np.zeros(())
    # One service at a time, so that no array holds every age with every service.
    for served in np.unique(since[since >= 0]).astype(int).tolist() if own else [0]:
        at = (*(Labels(name, (numbers[served],)) for name in own), *axes)
        part = on_grid(value, at).onto(at)[(0,) * len(own)]
        figures = np.where(since == served if own else since >= 0, part, figures)

    def trace(cell: Cell) -> Origin:
        if not (served := years.at(cell)) >= 0:
            return Origin("stated", "none before entry")
        return passed_on(value, {**cell, **dict.fromkeys(own, f"{served:.0f}")})

    return value.but(axes=axes, values=figures, trace=trace)


def _refuse_later_change(value: Labelled, own: Sequence[str], served: int, grid: Grid) -> None:
    """An open group has one probability for all its years."""
    oldest = grid.intervals.take([-1])
    later = range(served, served + limits.OLDEST_AGE - oldest.label(0) + 1)
    for name in own:
        axes = (*value.without("age", name), oldest, Labels(name, tuple(map(str, later))))
        figures = on_grid(value, axes).onto(axes)
        if (np.fmax.reduce(figures, axis=-1) > np.fmin.reduce(figures, axis=-1)).any():
            message = f"`{value.name}` still varies by {name} in the open group {oldest.labels[0]}"
            raise error("E731", message, value.span, "end the population's `ages` at a last age")
