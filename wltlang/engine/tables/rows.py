"""The rows of a table: its years or cohorts, and the user's own axes."""

from collections.abc import Sequence

import numpy as np

from wltlang import limits
from wltlang.arrays import Axis, Bands, Labelled, joined
from wltlang.bands import Band
from wltlang.diagnostics import Span, error
from wltlang.engine.alignment import without_total
from wltlang.engine.evaluator import Need
from wltlang.methods import Ints
from wltlang.model.ranges import Ages
from wltlang.model.table import ByAge


def need_of(table: ByAge, ages: Band) -> Need:
    """The calendar years in which the table reads these ages."""
    if table.born:
        oldest = min(ages.last, limits.OLDEST_AGE)
        years = Band(table.born.first + ages.first, table.born.points[-1] + oldest)
        return Need(years, only=tuple(range(years.first, years.last + 1)))
    if table.years:
        return Need(Band(table.years.first, table.years.points[-1]), only=table.years.points)
    return Need()


def time_axis(table: ByAge) -> tuple[Bands, ...]:
    if table.born:
        return (Bands("born", table.born.bands()),)
    return (Bands("year", table.years.bands()),) if table.years else ()


def outer_axes(table: ByAge, inputs: Sequence[Labelled]) -> tuple[Axis, ...]:
    """Every axis but age, for a table that follows a population."""
    for value in inputs if not time_axis(table) else ():
        if time := value.bands("year") or value.bands("born"):
            first = time.label(0)
            message = f"`{table.where.name}` does not say which years it is for"
            fix = f"add `years = {first}` for a period table, or `born = …` for a cohort table"
            raise error("E413", message, table.where.span, fix)
    others = joined(*(value.without("year", "born", "age") for value in inputs))
    return (*without_total(others), *time_axis(table))


def shown_rows(ages: Ages | None, rows: Bands, span: Span | None) -> Ints:
    """The rows that a table's `ages` choose: a group by its first age, or by all of them."""
    if ages is None:
        return np.arange(len(rows))
    found, points = rows.find(ages.points), set(ages.points)
    for age, index in zip(ages.points, found, strict=True):
        if index < 0:
            message = f"no row starts at age {age}: the table has ages {rows.describe()}"
            raise error("E417", message, span, "show the ages of its rows")
        row = rows.labels[index]
        is_whole = row.is_finite and points.issuperset(range(row.first, row.last + 1))
        if age != row.first and not is_whole:
            message = f"age {age} is inside the group {row}, and has no row"
            fix = "show the ages at which groups start, or give the population single ages"
            raise error("E417", message, span, fix)
    later = range(found[-1], len(rows)) if ages.is_open else ()
    return np.array(sorted({*found, *later}))  # not by `np.unique`, which is slow to import


def refuse_clash(axes: Sequence[Axis], own: Sequence[str]) -> None:
    """`own` are the axes that a kind of table adds."""
    for name in (axis.name for axis in axes if axis.name in own):
        message = f"these figures vary by `{name}`, which is an axis of this table too"
        raise error("E822", message, fix=f"select one {name}, or rename that axis")
