"""The rows of a table: its years or cohorts, and the user's own axes."""

from collections.abc import Sequence

import numpy as np

from wltlang import limits
from wltlang.arrays import OTHERWISE, Axis, Bands, Labelled, Labels, joined
from wltlang.bands import Band
from wltlang.diagnostics import Span, error
from wltlang.engine.alignment import without_total
from wltlang.engine.evaluator import Need
from wltlang.engine.starts import AT_START, DURATION, START, Starts
from wltlang.methods import Ints
from wltlang.model.data import Column
from wltlang.model.node import Node
from wltlang.model.ranges import Ages
from wltlang.model.table import ByAge, ByLife
from wltlang.model.values import Select


def need_of(table: ByAge, ages: Band) -> Need:
    """The calendar years in which the table reads these ages."""
    if table.born:
        oldest = min(ages.last, limits.OLDEST_AGE)
        years = Band(table.born.first + ages.first, table.born.points[-1] + oldest)
        return Need(years, only=tuple(range(years.first, years.last + 1)))
    if isinstance(table, ByLife) and table.alive_in:
        longest = min(ages.last, limits.OLDEST_AGE) - (table.ages or ages).first
        years = Band(table.alive_in.first, table.alive_in.points[-1] + max(longest, 0))
        return Need(years, only=tuple(range(years.first, years.last + 1)))
    if table.years:
        return Need(Band(table.years.first, table.years.points[-1]), only=table.years.points)
    return Need()


def time_axis(table: ByAge) -> tuple[Bands, ...]:
    if table.born:
        return (Bands("born", table.born.bands()),)
    years = table.years or (table.alive_in if isinstance(table, ByLife) else None)
    return (Bands("year", years.bands()),) if years else ()


def outer_axes(table: ByAge, inputs: Sequence[Labelled]) -> tuple[Axis, ...]:
    """Every axis but age, for a table that follows a population."""
    for value in inputs if not time_axis(table) else ():
        dates = map(value.bands, ("year", "born", AT_START["year"], AT_START["born"]))
        if time := next(filter(None, dates), None):
            first = time.label(0)
            message = f"`{table.where.name}` does not say which years it is for"
            fix = f"add `years = {first}` for a period table, or `born = …` for a cohort table"
            fix += ", or `alive_in = …` for a cohort at each age" * isinstance(table, ByLife)
            raise error("E413", message, table.where.span, fix)
    others = joined(*(value.without("year", "born", "age") for value in inputs))
    if isinstance(table, ByLife):
        others = _with_starts(table, others, inputs)
    return (*without_total(others), *time_axis(table))


def _with_starts(
    table: ByLife, axes: Sequence[Axis], inputs: Sequence[Labelled]
) -> tuple[Axis, ...]:
    """Where an input counts the years from a row's age, each row needs a life of its own."""
    ages, clocks, kept = _start_ages(table, inputs), set(), list[Axis]()
    for axis in axes:
        if axis.name == DURATION and (table.duration_from or _is_endless(axis)):
            clocks.add(DURATION)
            _refuse_ages_at_selection(table.population)
        elif axis.name in AT_START.values():
            clocks.add(START)  # it never moves, but differs from row to row
        elif axis.name in table.population.advances:
            clocks.add(axis.name)
            years = tuple(str(k) for k in range(ages[-1] + 1) if axis.index(k) >= 0)
            kept.append(Labels(axis.name, years, spare=frozenset(years)))
        else:
            kept.append(axis)
    if table.alive_in and any({"year", "born"} & {*value.names} for value in inputs):
        clocks.add("year")
    if table.duration_from == "first_age":
        ages = [table.population.ages.first]
    return joined(kept, [Starts.at(ages, frozenset(clocks))] if clocks else ())


def _refuse_ages_at_selection(population: Node) -> None:
    """XTbML's select rates would be read at the wrong age, and perhaps a year out."""
    nodes = list(population.walk())
    converters = (
        node
        for node in nodes
        if node.word == "select_and_ultimate"
        or (isinstance(node, Select) and node.selector.term(DURATION))
    )
    converted = {inner for node in converters for inner in node.walk()}
    for node in nodes:
        if not isinstance(node, Column) or node.name != "select" or node in converted:
            continue
        if node.data.format == "xtbml" or node.data.file[0].path.suffix.lower() == ".xml":
            message = f"`{node.where.written}` is by the age at selection, not the age reached"
            fix = f"add `|> select_and_ultimate({node.data.where.name}.ultimate)`"
            raise error("E666", message, node.where.span, fix)


def _is_endless(duration: Axis) -> bool:
    """Rules and formulas give every duration. A file's own may be fixed groups, like regions."""
    assert isinstance(duration, Labels)
    is_stated = OTHERWISE in duration.labels or bool(duration.spare)
    return is_stated and duration.index(limits.OLDEST_AGE) >= 0


def _start_ages(table: ByLife, inputs: Sequence[Labelled]) -> list[int]:
    """Every age at which a row may start."""
    ages, whole = table.ages or table.population.ages, table.population.ages
    if not ages.is_open:
        return list(ages.points)
    later = whole.points
    if whole.is_open and len(whole.points) == 1:  # the rows are those of the data
        own = (found.spelled_out() for value in inputs if (found := value.bands("age")))
        later = tuple(age for axis in own for age in axis.firsts.tolist())
        later = tuple(range(whole.first, max(later, default=limits.OLDEST_AGE) + 1))
    return sorted({*ages.points, *(age for age in later if age > ages.points[-1])})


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
