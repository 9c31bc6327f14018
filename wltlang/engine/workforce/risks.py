"""The decrements that act by chance, on single ages, and how they compete."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from wltlang.arrays import (
    Axis,
    Bands,
    Cell,
    Floats,
    Input,
    Labelled,
    Origin,
    cell_at,
    describe_cell,
    whole,
)
from wltlang.bands import OPEN, Band, singles
from wltlang.diagnostics import Span, error
from wltlang.engine.alignment import cellwise
from wltlang.engine.cutting import per_year
from wltlang.engine.evaluator import Engine, Need
from wltlang.engine.magnitudes import of_magnitude
from wltlang.engine.tables.group_probabilities import doubts_about_groups
from wltlang.engine.tables.mortality import Grid, as_followed
from wltlang.methods import decrements
from wltlang.model.population import Population
from wltlang.model.ranges import Ages
from wltlang.model.series import Decrement
from wltlang.units import Kind, Unit

_ROUNDING = 1e-12


def yearly_grid(ages: Ages, values: Sequence[Labelled]) -> Grid:
    """Single ages, up to any open group. With `55+` alone, that starts where the values' does."""
    oldest = ages.points[-1] if ages.is_open else ages.last
    follows_data = ages.is_open and len(ages.points) == 1
    if follows_data:
        found = [own for value in values if (own := value.bands("age"))] or [whole("age")]
        last = [own.labels[-1] for own in found]
        ending = [band.last for band in last if not band.is_open]
        oldest = max(oldest, min(ending) if ending else max(band.first for band in last))
    last_band = Band(oldest, OPEN if ages.is_open else oldest)
    intervals = Bands("age", (*singles(ages.first, oldest - 1), last_band))
    return Grid(intervals, intervals if follows_data else Bands("age", ages.groups()))


def probability_of(
    decrement: Decrement, ages: Ages, engine: Engine, need: Need, is_all_mortality: bool = False
) -> Labelled:
    """A decrement's yearly probability, however it is given."""
    given = engine.value(as_followed(decrement, ages), need)
    if engine.is_traced:
        engine.warn(*of_magnitude(decrement, given, ages, is_all_mortality))
    if given.unit is Unit.PROBABILITY:
        engine.warn(*doubts_about_groups(given, yearly_grid(ages, [given]).intervals))
        return per_year(given)
    if given.unit is not Unit.RATE or decrement.kind == "net_migration":
        return given

    def converted(m: Floats) -> Floats:
        single = decrements.from_rate(m, decrement.timing)
        return np.where(single > 1, np.nan, single)

    formula = f"the probability for the rate {{0}}, with timing {decrement.timing}"
    gap = "exits at the year's end cannot be more than one per person-year"
    found = cellwise(converted, [given], Unit.PROBABILITY, formula, gap, Kind.YEARLY)
    fix = "give a `probability`, or another `timing`"
    return found.but(
        name=given.name, span=given.span, trace=lambda cell: replace(found.trace(cell), fix=fix)
    )


@dataclass(frozen=True)
class Risks:
    """A population's decrements by chance: `given` holds their probabilities, by name."""

    given: dict[str, Labelled]
    timings: tuple[str, ...]
    are_competing: bool
    span: Span | None

    @classmethod
    def of(cls, population: Population, engine: Engine, need: Need) -> "Risks":
        risks = population.risks()
        deaths = [d for d in risks if d.kind == "death"]
        return cls(
            {
                d.where.name: probability_of(d, population.ages, engine, need, deaths == [d])
                for d in risks
            },
            tuple(d.timing for d in risks),
            population.probabilities == "competing",
            population.where.of("probabilities"),
        )

    def staying(self, given: Sequence[Floats], axes: Sequence[Axis]) -> Floats:
        """The chance of staying a year, from each cause's numbers on `axes`."""
        if not self.are_competing or not given:
            return decrements.staying(given)
        p = 1 - reduce(np.add, given)
        if (over := p < -_ROUNDING).any():
            cell = describe_cell(cell_at(axes, over))
            message = f"competing probabilities sum to {1 - p[over][0]:.6g} for {cell}"
            fix = "lower them; or if each is for its cause acting alone, remove this line"
            raise error("E702", message, self.span, fix)
        return np.where(p < _ROUNDING, 0.0, p)

    def competing(self, given: Sequence[Floats]) -> Sequence[Floats]:
        return given if self.are_competing else decrements.competing(given, self.timings)

    def single(self, given: Sequence[Floats]) -> Sequence[Floats]:
        return decrements.associated(given, self.timings) if self.are_competing else given

    def origin(self, name: str, cell: Cell, competing: bool = True) -> Origin:
        """Of one cause's competing probability, or of its single-decrement rate, at one age."""
        names = [name, *(other for other in self.given if other != name)]
        inputs = tuple(read(self.given[one], cell) for one in names)
        if competing == self.are_competing or len(names) == 1:
            return Origin("computed", "{0}", inputs[:1])
        timing = dict(zip(self.given, self.timings, strict=True))
        own, *others = (f"{{{i}}} ({timing[one]})" for i, one in enumerate(names))
        relation = "in competition with" if competing else "without the competition of"
        gap, fix = "nobody is left to face this cause", "choose another age"
        return Origin("computed", f"{own} {relation} {', '.join(others)}", inputs, None, gap, fix)


def read(value: Labelled, cell: Cell) -> Input:
    """The cell of an input that a table's cell reads: a cohort is at age x in year born + x."""
    moved = dict(cell)
    if "born" in cell and "born" not in value.names:
        moved["year"] = int(moved.pop("born")) + int(cell["age"])
    elif "year" in cell and "born" in value.names:
        moved["born"] = int(moved.pop("year")) - int(cell["age"])
    return Input(value, moved)
