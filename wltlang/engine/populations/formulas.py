"""How each cell of a projection follows from the others, for `explain`."""

from collections.abc import Iterable, Sequence
from functools import cached_property, partial
from itertools import product

import numpy as np

from wltlang.arrays import Axis, Bands, Cell, Floats, Input, Labelled, Origin
from wltlang.engine.alignment import members, on_grid
from wltlang.engine.populations.frame import years_axis
from wltlang.engine.populations.measures import KINDS, Layout, measured
from wltlang.engine.populations.projection import WEIGHTS, Projection
from wltlang.methods.cohort_component import Step
from wltlang.model.tables.cohort_component import CHANGES
from wltlang.units import Unit

_FACTORS = dict(zip(CHANGES[1:], ("size", "age structure", "participation"), strict=True))


def _origin(formula: str, *inputs: Input) -> Origin:
    """`{}` stands for each input in turn."""
    slots = (f"{{{i}}}" for i in range(len(inputs)))
    return Origin("computed", formula.format(*slots), inputs)


def _sum(inputs: Iterable[Input], formula: str = "{}") -> Origin:
    terms = list(inputs)
    return _origin(formula.format(" + ".join(["{}"] * len(terms)) or "0"), *terms)


def _cells(axes: Sequence[Axis], cell: Cell) -> list[Cell]:
    """The cell at every label of some axes."""
    names = [axis.name for axis in axes]
    labels = product(*([axis.label(i) for i in range(len(axis))] for axis in axes))
    return [{**cell, **dict(zip(names, each, strict=True))} for each in labels]


class Formulas:
    """The table keeps only sums, so the projection is run again when a cell is first asked for."""

    def __init__(self, projection: Projection, layout: Layout) -> None:
        self._projection, self._layout, self._clock = projection, layout, projection.clock
        self._values: dict[str, Labelled] = {}
        self._inputs: dict[str, Labelled] = {}  # apart, since `hours` names one of each

    @cached_property
    def _steps(self) -> list[Step]:
        with np.errstate(all="ignore"):
            return [step for _, _, step in self._projection.run(with_ledger=True) if step]

    def _cell(self, name: str, cell: Cell) -> Input:
        """Of a measure by every axis, or of a term on the way to one."""
        if name not in self._values:
            with np.errstate(all="ignore"):
                self._values[name] = self._in_full(name)
        return Input(self._values[name], cell)

    def _in_full(self, name: str) -> Labelled:
        projection, table = self._projection, self._projection.table
        trace, span = partial(self._of_cell, name), table.where.span
        if name in table.symbols:
            years = projection.years if name == "count" else projection.steps
            layout = Layout.in_full(projection, self._layout.years if name in WEIGHTS else years)
            axes, label = layout.axes(projection, name), f"{table.where.name}.{name}"
            values = measured(projection, layout, [name])[name]
            return Labelled(axes, values, table.symbols[name].unit, None, trace, label, span)
        parts = [np.broadcast_to(self._term(name, step), step.start.shape) for step in self._steps]
        axes = (*projection.axes[:-1], years_axis(projection.steps), self._clock.ages)
        label = name.removeprefix("flow ").strip("()")
        return Labelled(axes, np.stack(parts, axis=-2), Unit.AMOUNT, None, trace, label, span)

    def _term(self, name: str, step: Step) -> Floats:
        if name.startswith("flow "):
            return step.migrants([name.removeprefix("flow ")])
        if name == "women":
            women = np.zeros_like(step.start)
            women[..., step.rates.fertile] = step.women
            return women
        born, living = step.rates.survival
        return {"at risk": step.exposed, "survival": living, "newborn survival": born}[name]

    def _given(self, name: str, cell: Cell, whole_step: bool = True) -> list[Input]:
        """An input in each year of a step, or in the first alone if it is the same in all."""
        if name not in self._inputs:
            with np.errstate(all="ignore"):
                self._inputs[name] = self._projection.value(name)
        value, first = self._inputs[name], int(cell["year"])
        years = range(first, first + (self._clock.n if whole_step else 1))
        own, ages = value.bands("age"), self._clock.ages
        group = ages.labels[ages.index(cell["age"])]
        inside = [max(own.label(i), group.first) for i in members(own, group)] if own else []
        if "born" in value.names:
            axes = (*value.without("year", "born", "age"), years_axis(years), (own or ages))
            value = on_grid(value, axes)
        found = [[{**cell, "year": t, "age": x} for x in inside or [group.first]] for t in years]
        is_level = all(list(map(value.at, one)) == list(map(value.at, found[0])) for one in found)
        return [Input(value, one) for year in found[: 1 if is_level else None] for one in year]

    def _mean(self, name: str, cell: Cell, whole_step: bool = True) -> tuple[str, list[Input]]:
        inputs = self._given(name, cell, whole_step)
        slots = ", ".join(["{}"] * len(inputs))
        return f"mean({slots})" if len(inputs) > 1 else slots, inputs

    def of_table(self, name: str, cell: Cell) -> Origin:
        projection, layout, n = self._projection, self._layout, self._clock.n
        kept = layout.axes(projection, name)
        if any(axis.index(cell[axis.name]) < 0 for axis in kept):
            return Origin("computed")
        names = [axis.name for axis in kept]
        groups = [axis for axis in projection.axes[:-1] if axis.name not in names]
        ages: list[Bands] = [] if "age" in names else [self._clock.ages.take(layout.rows)]
        if name == "tfr":
            groups = [axis for axis in groups if axis.name != "sex"]
            fertile = self._clock.ages.take(range(len(self._clock.ages))[projection.fertile])
            cells = _cells([*groups, fertile], {**cell, "sex": "female"})
            rates = [one for each in cells for one in self._given("fertility", each)]
            formula = f"{n} * " * (n > 1) + "the sum over ages of the rates"
            formula += ", each weighted by its women" * bool(groups)
            return Origin("computed", formula, tuple(rates))
        if name == "e0":
            cells = _cells([*groups, self._clock.ages], cell)
            formula = "by the life table" + ", with groups weighted by their births" * bool(groups)
            return Origin("computed", formula, tuple(self._cell("survival", c) for c in cells))
        cells = _cells([*groups, *ages], cell)
        if name == "median_age":
            gap = "half of the people are in the open group, or there are none"
            counts = tuple(self._cell("count", one) for one in cells)
            formula = "the age that half of the people are below"
            return Origin("computed", formula, counts, gap=gap, fix="give counts to higher ages")
        if name == "growth":
            formula = "log(the count at the end of the step / that at its start)"
            counts = tuple(self._cell("count", one) for one in cells)
            gap, fix = "there is nobody at one end of the step", "choose another cell"
            return Origin("computed", formula + f" / {n}" * (n > 1), counts, gap=gap, fix=fix)
        if name == "births" and ages:
            cells = [one for one in cells if one["age"] == 0]
        if len(cells) == 1:
            return self._of_cell(name, cells[0])
        return _sum(self._cell(name, one) for one in cells)

    def _of_cell(self, name: str, cell: Cell) -> Origin:
        n, times_n = self._clock.n, f"{self._clock.n} * " * (self._clock.n > 1)
        if name == "count":
            return self._of_count(cell)
        if name in CHANGES:
            return self._of_change(name, cell)
        if name in WEIGHTS:
            weight, inputs = self._mean(WEIGHTS[name], cell, whole_step=False)
            return _origin(f"{{}} * {weight}", self._cell("count", cell), *inputs)
        if name == "births":
            return self._of_births(cell)
        if name == "births_by_mother":
            if cell["sex"] == "male":
                return Origin("stated", "births are counted by mother")
            rate, inputs = self._mean("fertility", cell)
            return _origin(f"{times_n}{rate} * {{}}", *inputs, self._cell("women", cell))
        if name == "deaths":
            pairs = [("at risk", "survival", one) for one in self._before(cell)]
            pairs = pairs or [("births", "newborn survival", cell)]
            inputs = [self._cell(part, one) for *parts, one in pairs for part in parts]
            return _origin(" + ".join(["{} * (1 - {})"] * len(pairs)), *inputs)
        if name in KINDS:
            flows = [one for one in self._projection.sources.migrations if one.kind in KINDS[name]]
            parts = [f"flow {one.name}" for one in flows]
            parts += ["moves"] * (
                name == "migration" and "moves" in self._projection.table.offered()
            )
            formula = "-({})" if name == "emigrants" else "{}"
            return _sum((self._cell(part, cell) for part in parts), formula)
        if name.startswith("flow "):
            return self._of_flow(name, cell)
        if name.endswith("survival"):
            return self._of_survival(name, cell)
        start = self._cell("count", cell)
        if name == "at risk":
            early = [m for m in self._projection.sources.migrations if m.timing != "year_end"]
            given = [one for m in early for one in self._given(f"flow {m.name}", cell)]
            formula = "{0}" + ", with the migrants of the start of the step" * bool(early)
            return Origin("computed", formula, (start, *given))
        if name == "women":
            formula = f"the mean of {{0}} and the women of that age {n} year{'s' * (n > 1)} later"
            return Origin("computed", formula, (start,))
        counts = tuple(self._cell("count", one) for one in self._before(cell))
        return Origin("computed", "the survivors who arrive, less those who leave", counts)

    def _before(self, cell: Cell) -> list[Cell]:
        """The cells whose people reach this age at the end of the same step."""
        age, ages = int(cell["age"]), self._clock.ages
        before = [age - self._clock.n, *[age] * (age == ages.label(len(ages) - 1))]
        return [{**cell, "age": x} for x in before if x >= 0]

    def _of_count(self, cell: Cell) -> Origin:
        clock, year = self._clock, int(cell["year"])
        if year == clock.start:
            count = self._projection.starting_count
            own, group = count.bands("age"), clock.ages.labels[clock.ages.index(cell["age"])]
            assert own is not None
            single = own.spelled_out()
            ages = (single.label(i) for i in members(single, group))
            return _sum(Input(count, {**cell, "age": age}) for age in ages)
        step = {**cell, "year": year - clock.n}
        people = [self._cell("count", one) for one in self._before(step)]
        people = people or [self._cell("births", step)]
        formula = " + ".join(["{}"] * len(people)) + " - {} + {}"
        return _origin(formula, *people, self._cell("deaths", step), self._cell("migration", step))

    def _of_births(self, cell: Cell) -> Origin:
        if cell["age"] != 0:
            return Origin("stated", "the newborn are in the youngest group")
        ages = self._clock.ages.take(range(len(self._clock.ages))[self._projection.fertile])
        mothers = [
            self._cell("births_by_mother", c) for c in _cells([ages], {**cell, "sex": "female"})
        ]
        ratio, given = self._mean("boys_per_girl", cell)
        formula = f"({' + '.join(['{}'] * len(mothers))})"
        formula += f" / (1 + 1 / {ratio})" if cell["sex"] == "male" else f" / (1 + {ratio})"
        if self._projection.table.population.newborns:
            formula += ", then with the labels that `newborns` gives these and others"
        return _origin(formula, *mothers, *given)

    def _of_change(self, name: str, cell: Cell) -> Origin:
        ends = (cell, {**cell, "year": self._layout.years[0]})
        if name not in _FACTORS:
            return _origin("{} - {}", *(self._cell("labour_force", one) for one in ends))
        formula = f"the part of {{}} due to {_FACTORS[name]}, by Das Gupta's method"
        return _origin(formula, self._cell(CHANGES[0], cell))

    def _of_flow(self, name: str, cell: Cell) -> Origin:
        flow = next(
            one for one in self._projection.sources.migrations if f"flow {one.name}" == name
        )
        early = self._before(cell) if flow.timing != "year_end" else []
        cells = [*early, *[cell] * (flow.timing != "year_start")]
        years = self._clock.n / 2 if flow.timing == "uniform" else self._clock.n
        if flow.unit is not Unit.COUNT:
            given = [one for each in cells for one in self._given(name, each)]
            formula = f"for {years:g} year{'s' * (years != 1)}, on the people there at the time"
            return Origin(
                "computed", f"{{0}} {formula}" if len(given) == 1 else formula, tuple(given)
            )
        parts = [self._given(name, one) for one in cells]
        years_given = [len({one.cell["year"] for one in part}) for part in parts]
        terms = []
        for part, count in zip(parts, years_given, strict=True):
            slots, times = " + ".join(["{}"] * len(part)), years / count
            terms.append(slots if times == 1 else f"{times:g} * ({slots})")
        formula = " + ".join(terms) or "0"
        formula = f"-({formula})" if flow.kind == "emigration" else formula
        return _origin(formula, *(one for part in parts for one in part))

    def _of_survival(self, name: str, cell: Cell) -> Origin:
        n, ages = self._clock.n, self._clock.ages
        age, oldest = int(cell["age"]), ages.label(len(ages) - 1)
        if name == "newborn survival":
            formula, read = f"L(0) / {f'({n} * l(0))' if n > 1 else 'l(0)'}", [0]
        elif age >= oldest - n and self._clock.is_open:
            formula, read = f"T({oldest}) / T({oldest - n})", [oldest - n, oldest]
        elif age == oldest:
            return Origin("stated", "nobody lives beyond the last age")
        else:
            formula, read = f"L({age + n}) / L({age})", [age, age + n]
        given = [one for x in read for one in self._given("mortality", {**cell, "age": x})]
        return Origin("computed", f"{formula} in the life table", tuple(given))
