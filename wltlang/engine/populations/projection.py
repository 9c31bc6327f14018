"""Runs a population through its steps."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from wltlang.arrays import PATH, Floats, Labelled, cell_at, describe_cell, shape_of
from wltlang.diagnostics import WltError, error
from wltlang.engine.evaluator import Engine
from wltlang.engine.populations import inputs
from wltlang.engine.populations.frame import Clock, Frame, clock_of, frame_of
from wltlang.engine.populations.inputs import Migration, Source
from wltlang.engine.populations.mortality import Mortality, life_of, stated_a
from wltlang.engine.populations.yearly import Yearly, by_year, yearly
from wltlang.engine.workforce.basis import starting_count
from wltlang.methods.cohort_component import Flow, Overdrawn, Rates, Step
from wltlang.model.tables.cohort_component import CHANGES, CohortComponent
from wltlang.units import Unit

_WORKING_ARRAYS = 6  # as large as the count, during a step
_MOVING = ("transitions", "newborns")
# The input that each measure of the people at a step's start needs beside their count.
WEIGHTS = {
    "labour_force": "participation",
    "hours": "hours",
    "income": "earnings",
    **dict.fromkeys(CHANGES, "participation"),
}


@dataclass(frozen=True)
class Sources:
    """Where each input comes from."""

    by_name: dict[str, Source]
    migrations: list[Migration]

    @classmethod
    def of(cls, table: CohortComponent, clock: Clock) -> "Sources":
        population, migrations = table.population, inputs.migrations(table.population, clock)
        found = {
            "mortality": inputs.mortality(life_of(table, clock).population, clock),
            "fertility": inputs.fertility(population, clock),
            "boys_per_girl": inputs.sex_ratio(population, clock),
            **{f"flow {one.name}": one.source for one in migrations},
        }
        weights = {WEIGHTS[name] for name in table.shown() if name in WEIGHTS}
        if population.participation is not None and weights:
            found["participation"] = inputs.participation(population, clock)
        for field in sorted(weights - {"participation"}):
            found[field] = inputs.per_person(population, field, clock)
        return cls(found, migrations)


def _frame(table: CohortComponent, keeps_all: bool, engine: Engine) -> Frame:
    """From every input, read whole."""
    count = starting_count(table.population, engine)
    clock = clock_of(table, count)
    sources = Sources.of(table, clock)
    values = {name: one.read(one.node, engine) for name, one in sources.by_name.items()}
    counted = (one.name for one in sources.migrations if one.unit is Unit.COUNT)
    migrants = [values.pop(f"flow {name}") for name in counted]
    others = [*values.values(), *stated_a(table, clock, engine).values()]
    for field in _MOVING:
        if getattr(table.population, field):
            from wltlang.engine.populations import moves

            found = moves.movements(table.population, field, clock, engine)
            moves.check_moves(found, count, of_newborns=field == "newborns")
            others += [value for movement in found for value in movement.inputs]
    return frame_of(table, clock, [count, *migrants], others, keeps_all, engine)


class Projection:
    def __init__(
        self, table: CohortComponent, engine: Engine, runs_last_step: bool, keeps_all: bool = False
    ) -> None:
        """The step from the last year is run only for its flows, so counts need no rates for it."""
        self.table, self.engine = table, engine
        if engine.is_traced:
            self.frame = _frame(table, keeps_all, engine)
        else:
            key = (table.key, "frame", keeps_all)
            self.frame = engine.shared(key, lambda e: _frame(table, keeps_all, e.central()))
        self.clock, self.axes = self.frame.clock, self.frame.cells(engine)
        self.sources = Sources.of(table, self.clock)
        self.years = range(self.clock.start, self.clock.last + 1, self.clock.n)
        self.steps = self.years if runs_last_step else self.years[:-1]
        engine.reserve(_WORKING_ARRAYS * math.prod(shape_of(self.axes)))

    @property
    def starting_count(self) -> Labelled:
        return starting_count(self.table.population, self.engine)

    def value(self, name: str) -> Labelled:
        source = self.sources.by_name[name]
        return source.read(source.node, self.engine)

    def yearly(self, name: str, years: Sequence[int]) -> Yearly:
        source = self.sources.by_name[name]
        return yearly((self.table.key, name), source, self.frame, years, self.engine)

    def run(self, with_ledger: bool) -> Iterator[tuple[int, Floats, Step | None]]:
        """Each year, its count, and the step from there."""
        count = self._start()
        for year in self.years:
            if year not in self.steps:
                yield year, count, None
                return
            try:
                step = Step(count, self._rates(year, count), with_ledger)
            except Overdrawn as problem:
                raise self._overdrawn(problem, year) from None
            yield year, count, step
            count = step.end

    def _start(self) -> Floats:
        table, frame, start = self.table, self.frame, self.clock.start

        def read(engine: Engine) -> Floats:
            count = starting_count(table.population, engine)
            return by_year(count, frame, [start], table.where.span)[start]

        assert table.population.count is not None
        is_shared = not self.engine.is_traced and not self.engine.paths(table.population.count)
        given = self.engine.shared((table.key, "count"), read) if is_shared else read(self.engine)
        # With paths innermost in memory, each operation runs along them.
        count = np.empty(shape_of(self.axes), order="C" if self.engine.is_traced else "F")
        count[...] = given
        return count

    @cached_property
    def _inputs(self) -> dict[str, Yearly]:
        names = ("fertility", "boys_per_girl", *(f"flow {m.name}" for m in self.sources.migrations))
        return {name: self.yearly(name, self.clock.years_in(self.steps)) for name in names}

    @cached_property
    def _mortality(self) -> Mortality:
        return Mortality(self.table, self.frame, self.steps, self.engine)

    @cached_property
    def fertile(self) -> slice:
        rates = self._inputs["fertility"].figures.values
        ages = np.flatnonzero(rates.any(axis=tuple(range(rates.ndim - 1))))
        return slice(ages[0], ages[-1] + 1) if len(ages) else slice(0, 1)

    def _rates(self, year: int, count: Floats) -> Rates:
        n, with_migrants = self.clock.n, self.table.mothers == "with_migrants"
        flows: dict[str, list[Flow]] = {"year_start": [], "uniform": [], "year_end": []}
        for one in self.sources.migrations:
            flows[one.timing].append(self._flow(one, year))
        late = [*flows["uniform"], *flows["year_end"]]
        return Rates(
            n,
            self._mortality.ratios(year, count),
            self.fertile,
            self._inputs["fertility"].mean(year, n, self.fertile),
            self._inputs["boys_per_girl"].mean(year, n, slice(1)),
            early=[*flows["year_start"], *flows["uniform"]],
            late=late,
            late_mothers=late if with_migrants else flows["uniform"],
            early_mothers=not with_migrants,
            **{name: partial(move, year, n) for name, move in self._moves.items()},
        )

    @cached_property
    def _moves(self) -> dict[str, Callable[[int, int, Floats], Floats]]:
        """By the field of `Rates` that each fills."""
        population, found = self.table.population, {}
        if not population.transitions and not population.newborns:
            return {}
        from wltlang.engine.populations import moves

        years = self.clock.years_in(self.steps)
        transitions, newborns = (
            moves.moves_along(population, field, self.frame, years, self.engine)
            for field in _MOVING
        )
        if transitions:
            found["move"] = partial(moves.move_survivors, transitions)
            found["move_newborns"] = partial(moves.move_newborns, transitions)
        if newborns:
            found["label_newborns"] = partial(moves.label_newborns, newborns)
        return {**found}

    def _flow(self, one: Migration, year: int) -> Flow:
        given = self._inputs[f"flow {one.name}"].mean(year, self.clock.n)
        years = self.clock.n / 2 if one.timing == "uniform" else self.clock.n
        sign = -1 if one.kind == "emigration" else 1
        if one.unit is Unit.COUNT:
            return Flow(one.name, given if sign * years == 1 else given * (sign * years), False)
        if one.unit is Unit.RATE and one.kind == "emigration":
            return Flow(one.name, np.exp(-years * given), True)
        yearly_factor = 1 + sign * given  # below zero it stays so, to be refused
        return Flow(one.name, np.sign(yearly_factor) * np.abs(yearly_factor) ** years, True)

    def _overdrawn(self, problem: Overdrawn, year: int) -> WltError:
        worst = problem.left < -1e-9
        cell, left = cell_at(self.axes, worst), problem.left[worst][0]

        def taken(flow: Flow) -> float:
            figure = float(np.broadcast_to(flow.figures, worst.shape)[worst][0])
            return figure if figure < 0 or not flow.is_factor else np.inf

        name = min(problem.flows, key=taken).name
        migration = next(one for one in self.sources.migrations if one.name == name)
        where = describe_cell({**{k: v for k, v in cell.items() if k != PATH}, "year": year})
        message = f"`{name}` takes more people than there are for {where}: {-left:,.6g} too many"
        message += "" if self.engine.is_traced else ", in some paths"
        fix = "take fewer people there, or give emigration as a `rate`"
        if migration.unit is not Unit.COUNT:
            fix = "keep the rate at or above -100%"
        return error("E768", message, migration.source.span, fix)
