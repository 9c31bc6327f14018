"""How each cell of a workforce table follows from the others, for `explain`."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from wltlang.arrays import Cell, Floats, Input, Labelled, Origin
from wltlang.engine.alignment import members
from wltlang.engine.evaluator import Engine
from wltlang.engine.workforce.basis import Basis, basis_of
from wltlang.engine.workforce.projection import PER_ROUND, PRESENT, Layout, project
from wltlang.engine.workforce.risks import read
from wltlang.model.tables.decrements import Workforce
from wltlang.units import Unit

if TYPE_CHECKING:
    from wltlang.engine.workforce.chances import Chances


class Formulas:
    """The projection keeps only sums, so its cells are computed again when first asked for."""

    def __init__(self, table: Workforce, layout: Layout, engine: Engine) -> None:
        self.table, self.layout, self._engine = table, layout, engine
        self._cells: dict[str, Floats] = {}

    @cached_property
    def basis(self) -> Basis:
        with np.errstate(all="ignore"):
            return basis_of(self.table, self._engine)

    @cached_property
    def _detail(self) -> Layout:
        basis = self.basis
        years, every = range(basis.start, self.layout.years[-1] + 1), [a.name for a in basis.axes]
        return Layout(years, every, basis.grid.intervals, self.layout.groups)

    @cached_property
    def _chances(self) -> list["Chances"]:
        if not self.basis.movements:
            return []
        from wltlang.engine.workforce.chances import Chances

        return [Chances(movement, self.basis) for movement in self.basis.movements]

    def _input(self, name: str, cell: Cell) -> Input:
        """One cell of a measure, by every axis."""
        basis, layout = self.basis, self._detail
        if name == "income":  # earnings may be given only for the years shown
            layout = replace(layout, years=self.layout.years)
        elif name != "count":
            layout = self._of_flows
        self._project(name, layout)
        unit, label = self.table.offered()[name].unit, f"{self.table.where.name}.{name}"
        trace, span = partial(self._of_cell, name), self.table.where.span
        value = Labelled(layout.axes(basis), self._cells[name], unit, None, trace, label, span)
        return Input(value, cell)

    @cached_property
    def _of_flows(self) -> Layout:
        """Rates need not reach the last year, unless a flow is shown."""
        has_flows = any(
            not name.startswith(("count", "income")) or name in self.table.causes
            for name in self.table.shown()
        )
        return self._detail if has_flows else replace(self._detail, years=self._detail.years[:-1])

    def _project(self, name: str, layout: Layout) -> Floats:
        if name not in self._cells:
            with np.errstate(all="ignore"):
                self._cells |= project(self.basis, layout, [name])
        return self._cells[name]

    def of_sum(self, name: str, cell: Cell) -> Origin:
        """The origin of a cell of the table."""
        basis, layout = self.basis, self.layout
        if any(axis.index(cell[axis.name]) < 0 for axis in layout.axes(basis)):
            return Origin("computed")
        rows, ages = layout.rows, basis.grid.intervals
        rows = rows.take([rows.index(cell["age"])]) if "age" in layout.kept else rows
        choices: dict[str, Sequence[int | str]] = {
            axis.name: [cell[axis.name]]
            if axis.name in layout.kept
            else [axis.label(i) for i in range(len(axis))]
            for axis in basis.outer
        }
        choices["year"] = [cell["year"]]
        choices["age"] = [ages.label(i) for band in rows.labels for i in members(ages, band)]
        cells = [dict(zip(choices, each, strict=True)) for each in product(*choices.values())]
        if len(cells) == 1:
            return self._of_cell(name, cells[0])
        value = self._input(name, cell).value
        return _joined(" + ", [Input(value, one) for one in cells])

    def _of_cell(self, name: str, cell: Cell) -> Origin:
        basis, count = self.basis, partial(self._input, "count", cell)
        if name == "count":
            return self._of_count(cell)
        if name == "income" and basis.earnings:
            return _joined(" * ", [count(), read(basis.earnings, cell)])
        if name in basis.risks.given:
            chance = basis.risks.origin(name, cell)
            last = len(chance.inputs)
            formula = chance.formula if last == 1 else f"({chance.formula})"
            return Origin("computed", f"{{{last}}} * {formula}", (*chance.inputs, count()))
        if given := (basis.leavers | basis.joiners).get(name):
            return Origin("computed", "{0}", (read(given, cell),))
        if name == "entrants" and basis.plan:
            return self._of_hires(cell)
        terms = _Terms()
        if name == "moved_in" and basis.movements:
            return terms.origin(" + ".join(self._arriving(terms, cell, True)) or "nobody moves in")
        if name == "moved_out" and basis.movements:
            return self._of_moved_out(cell)
        if name in basis.rates:
            survivors = " + ".join(self._surviving(terms, cell)) or "0"
            return terms.origin(f"({survivors}) * {terms.add(read(basis.rates[name], cell))}")
        if name == "aged_out" and cell["age"] == basis.grid.intervals.label(-1):
            return terms.origin(" + ".join(self._arriving(terms, cell)) or "0")
        return Origin("stated", "none", span=self.table.population.where.span)

    def _of_count(self, cell: Cell) -> Origin:
        basis, year = self.basis, int(cell["year"])
        if year == basis.start:
            parts = [read(basis.count, cell)]
            own, oldest = basis.count.bands("age"), basis.grid.intervals.labels[-1]
            if own and oldest.is_open and cell["age"] == oldest.first:
                ages = [max(own.label(i), oldest.first) for i in members(own, oldest)]
                parts = [read(basis.count, {**cell, "age": age}) for age in ages]
            return _joined(" + ", parts)
        terms, before = _Terms(), {**cell, "year": year - 1}
        sums = self._surviving(terms, before)
        sums += [terms.add(self._input("entrants", before))] if basis.plan else []
        sums += [terms.add(read(value, before)) for value in basis.joiners.values()]
        sums += [terms.add(self._input(name, before)) for name in basis.rates]
        return terms.origin(" + ".join(sums) or "nobody enters")

    def _before(self, cell: Cell) -> list[Cell]:
        """The cells whose survivors reach this age at the end of the same year."""
        ages, age = self.basis.grid.intervals, int(cell["age"])
        stays = self.basis.grid.is_open and age == ages.label(-1)
        choices: dict[str, Sequence[int | str]] = {
            "age": [x for x in (age - 1, *[age] * stays) if x >= ages.label(0)]
        }
        for axis in (self.basis.axes[i] for i in self.basis.clocks):
            i, is_open = axis.index(cell[axis.name]), str(cell[axis.name]).endswith("+")
            choices[axis.name] = [axis.label(x) for x in (i - 1, *[i] * is_open) if x >= 0]
        return [{**cell, **dict(zip(choices, x, strict=True))} for x in product(*choices.values())]

    def _surviving(self, terms: "_Terms", cell: Cell) -> list[str]:
        return [term for one in self._before(cell) for term in self._arriving(terms, one)]

    def _arriving(self, terms: "_Terms", cell: Cell, from_outside: bool = False) -> list[str]:
        """A term for each cell whose people are in this one after the year's moves."""
        if not self._chances:
            return [self._staying(terms, cell)]
        found, names = [], [one.along for one in self._chances]
        for labels in product(*(one.origins(cell) for one in self._chances)):
            origin = {**cell, **dict(zip(names, labels, strict=True))}
            if from_outside and all(origin[name] == cell[name] for name in self.layout.groups):
                continue
            chances = [one.of(origin, str(cell[one.along])) for one in self._chances]
            if all(one.value.at(one.cell) for one in chances):
                stayers = self._stayers(terms, origin)
                found.append(" * ".join([stayers, *map(terms.add, chances)]))
        return found

    def _of_moved_out(self, cell: Cell) -> Origin:
        """All but those who keep their label on the group's axes, and take no way out on others."""
        terms, factors = _Terms(), []
        stayers = self._stayers(terms, cell)
        for one in self._chances:
            if one.along in self.layout.groups:
                factors.append(terms.add(one.of(cell, str(cell[one.along]))))
            elif exits := [terms.add(one.of(cell, label)) for label in one.exits]:
                factors.append(f"(1 - {' - '.join(exits)})")
        if not factors:
            return Origin(
                "stated", "every move is within the group", span=self.table.where.of("by")
            )
        return terms.origin(f"{stayers} * (1 - {' * '.join(factors)})")

    def _of_hires(self, cell: Cell) -> Origin:
        plan, later = self.basis.plan, {**cell, "year": int(cell["year"]) + 1}
        assert plan is not None
        present = self._by_target(PRESENT, "the sum of count * weight before hiring", cell)
        if not self._input("entrants", cell).value.at(cell) and plan.mix.at(cell) != 0:
            formula = "none, as the target {0} is met by {1}"
            return Origin("computed", formula, (Input(plan.target, later), present))
        per_round = self._by_target(PER_ROUND, "the sum of mix * weight", cell)
        if not (mix := read(plan.mix, cell)).value.at(mix.cell):
            return Origin("computed", "{0}", (mix,))
        inputs = (Input(plan.target, later), present, mix, per_round)
        return Origin("computed", "({0} - {1}) * {2} / {3}", inputs)

    def _by_target(self, name: str, words: str, cell: Cell) -> Input:
        """A term of `top_up`, summed over each group that has a target."""
        axes = self._of_flows.axes(self.basis)
        kept = ["year", *(self.basis.axes[i].name for i in self.basis.targets)]
        summed = tuple(i for i, axis in enumerate(axes) if axis.name not in kept)
        sums = self._project(name, self._of_flows).sum(axis=summed)
        own, origin = tuple(a for a in axes if a.name in kept), Origin("computed", words)
        span = self.table.population.where.of("entrants")
        return Input(Labelled(own, sums, Unit.COUNT, None, lambda _: origin, name, span), cell)

    def _stayers(self, terms: "_Terms", cell: Cell) -> str:
        formula = self._staying(terms, cell)
        return f"({formula})" if self.basis.leavers else formula

    def _staying(self, terms: "_Terms", cell: Cell) -> str:
        risks, count = self.basis.risks, terms.add(self._input("count", cell))
        chances = [terms.add(read(value, cell)) for value in risks.given.values()]
        if risks.are_competing:
            chances = [" - ".join(chances)] if chances else []
        formula = " * ".join([count, *(f"(1 - {chance})" for chance in chances)])
        return " - ".join(
            [formula, *(terms.add(read(v, cell)) for v in self.basis.leavers.values())]
        )


class _Terms:
    def __init__(self) -> None:
        self.inputs: list[Input] = []

    def add(self, one: Input) -> str:
        self.inputs.append(one)
        return f"{{{len(self.inputs) - 1}}}"

    def origin(self, formula: str) -> Origin:
        return Origin("computed", formula, tuple(self.inputs))


def _joined(sign: str, inputs: Sequence[Input]) -> Origin:
    terms = _Terms()
    return terms.origin(sign.join([terms.add(one) for one in inputs]))
