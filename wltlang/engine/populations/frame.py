"""The cells and the steps of a projection."""

from collections.abc import Sequence
from dataclasses import dataclass

from wltlang.arrays import PATH, Axis, Bands, Labelled, Labels
from wltlang.bands import OPEN, Band, singles
from wltlang.diagnostics import error, suggestion, warning
from wltlang.engine.evaluator import Engine, Need
from wltlang.engine.workforce.basis import groups_of, warn_of_copies
from wltlang.model.population import Population
from wltlang.model.tables.cohort_component import CohortComponent

SEXES = Labels("sex", ("male", "female"))


@dataclass(frozen=True)
class Clock:
    """Ages and years, which advance together."""

    ages: Bands
    n: int  # the years in a step
    start: int  # the year of the count
    last: int  # the last year shown

    @property
    def is_open(self) -> bool:
        return self.ages.labels[-1].is_open

    @property
    def extent(self) -> Band:
        """The calendar years of all the steps."""
        return Band(self.start, self.last + self.n - 1)

    @property
    def need(self) -> Need:
        return Need(self.extent)

    def years_in(self, steps: Sequence[int]) -> list[int]:
        """Each calendar year of the steps that start in these years."""
        return [year + k for year in steps for k in range(self.n)]


def clock_of(table: CohortComponent, count: Labelled) -> Clock:
    ages = _age_groups(table.population, count)
    n, first = ages.labels[0].width, table.years.first
    start = first if count.as_of is None else count.as_of
    span, related = table.where.of("years"), [(table.population.where.of("count"), "counted here")]
    if first < start:
        message = f"the count is for {start}, so nothing is projected for {first}"
        fix = f"begin `years` at {start}, or select an earlier count: `[year {first}]`"
        raise error("E762", message, span, fix, related=related)
    for year in table.years.points:
        if (year - start) % n:
            message = f"steps of {n} years from {start} do not reach {year}"
            fix = f"write `years = {start}..{max(table.years.points[-1], start + n)} step {n}`"
            fix += ", or give the population single ages"
            raise error("E762", message, span, fix, related=related)
    return Clock(ages, n, start, table.years.points[-1])


def _age_groups(population: Population, count: Labelled) -> Bands:
    """Groups of one width. Narrower ones, such as 0 and 1-4, are joined."""
    groups, own = population.ages.groups(), count.bands("age")
    if own is None:
        message = f"`{count.name}` does not vary by age"
        raise error("E761", message, population.where.of("count"), "give the people at each age")
    if len(groups) == 1 and groups[0].is_open:  # `0+` follows the count
        *younger, oldest = own.spelled_out().labels
        groups = (*younger, Band(oldest.first, OPEN))
    n = max((group.width for group in groups if group.is_finite), default=1)
    starts, last = [group.first for group in groups], groups[-1]
    wanted = range(0, last.first + 1, n)
    fits = set(starts).issuperset(wanted) and last.first == wanted[-1]
    if not fits or len(wanted) < 3 or not (last.is_open or last.width == n):
        message = "a projection needs three or more age groups of one width, from age 0"
        fix = "write `ages = 0..100+`, or `0..100+ step 5`"
        raise error("E763", message, population.where.of("ages"), fix)
    return Bands("age", (*(Band(x, x + n - 1) for x in wanted[:-1]), last))


@dataclass(frozen=True)
class Frame:
    """The same in every path."""

    clock: Clock
    outer: tuple[Axis, ...]  # the user's axes, and then sex

    def cells(self, engine: Engine) -> tuple[Axis, ...]:
        return (*engine.path_axes, *self.outer, self.clock.ages)


def frame_of(
    table: CohortComponent,
    clock: Clock,
    counts: Sequence[Labelled],
    others: Sequence[Labelled],
    keeps_all: bool,
    engine: Engine,
) -> Frame:
    """`counts` begin with the population's own. `keeps_all` says that no axis is summed."""
    count = counts[0]
    if not set(SEXES.labels) <= set((count.axis("sex") or clock.ages).labels):
        message = f"`{count.name}` does not count both sexes, and births need them"
        fix = "give the count for `male` and `female`"
        raise error("E761", message, table.population.where.of("count"), fix)
    outer = [axis for axis in groups_of(counts, others) if axis.name not in (PATH, "sex")]
    names = [*(axis.name for axis in outer), "sex", "age", "year"]
    for name in table.by:
        if name not in names:
            message = f"`{table.population.where.name}` does not vary by {name}"
            raise error("E705", message, table.where.of("by"), suggestion(name, names))
    for axis in outer:
        if axis.name not in (*count.names, *table.by) and len(axis) > 1 and not keeps_all:
            source = next(v for v in (*counts, *others) if axis.name in v.names)
            message = f"`{source.name}` varies by {axis.name} and the count does not"
            fix = f"select one {axis.name}, give the count by it, or add it to the table's `by`"
            raise error(
                "E764", f"{message}, so everyone would count once for each", source.span, fix
            )
    for migrants in counts[1:]:
        warn_of_copies(migrants, [axis for axis in outer if axis.name in count.names], engine)
    _warn_of_the_older(table.population, count, clock, engine)
    for value in (*counts, *others) if clock.n > 1 else ():
        if "born" in value.names:
            message = f"`{value.name}` varies by year of birth"
            message += f", and is read only for the youngest of the {clock.n} cohorts in each group"
            fix = "to follow every cohort, give the population single ages"
            engine.warn(warning("W773", message, value.span, fix))
    return Frame(clock, (*outer, SEXES))


def _warn_of_the_older(
    population: Population, count: Labelled, clock: Clock, engine: Engine
) -> None:
    own, oldest = count.bands("age"), clock.ages.labels[-1]
    assert own is not None
    if (count.values[..., own.lasts > oldest.last] > 0).any():
        message = f"`{count.name}` has people older than {oldest.last}, who are left out"
        message += ", and nobody lives beyond that age"
        fix = f"end the ages in an open group, such as `{oldest.first}+`"
        engine.warn(warning("W774", message, population.where.of("ages"), fix))


def years_axis(years: Sequence[int]) -> Bands:
    return Bands("year", tuple(band for year in years for band in singles(year, year)))
