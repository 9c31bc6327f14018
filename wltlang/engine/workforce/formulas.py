"""How each cell of a workforce table follows from the others, for `explain`."""

from collections.abc import Sequence
from functools import cached_property, partial
from itertools import product

import numpy as np

from wltlang.arrays import Cell, Floats, Input, Labelled, Origin
from wltlang.engine.alignment import members
from wltlang.engine.evaluator import Engine
from wltlang.engine.workforce.basis import Basis, basis_of
from wltlang.engine.workforce.projection import Layout, project
from wltlang.engine.workforce.risks import read
from wltlang.model.tables.decrements import Workforce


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
        years = range(self.basis.start, self.layout.years[-1] + 1)
        return Layout(years, [axis.name for axis in self.basis.axes], self.basis.grid.intervals)

    def _input(self, name: str, cell: Cell) -> Input:
        """One cell of a measure, by every axis."""
        basis, layout = self.basis, self._detail
        if name == "income":  # earnings may be given only for the years shown
            layout = Layout(self.layout.years, layout.kept, layout.rows)
        elif name not in ("count", *self.table.shown()):  # nor need rates reach the last year
            layout = Layout(layout.years[:-1], layout.kept, layout.rows)
        if name not in self._cells:
            self._cells |= project(basis, layout, [name])
        unit, label = self.table.offered()[name].unit, f"{self.table.where.name}.{name}"
        trace, span = partial(self._of_cell, name), self.table.where.span
        value = Labelled(layout.axes(basis), self._cells[name], unit, None, trace, label, span)
        return Input(value, cell)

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
        terms = _Terms()
        if name in basis.rates:
            survivors = " + ".join(self._staying(terms, one) for one in self._before(cell)) or "0"
            return terms.origin(f"({survivors}) * {terms.add(read(basis.rates[name], cell))}")
        if name == "aged_out" and cell["age"] == basis.grid.intervals.label(-1):
            return terms.origin(self._staying(terms, cell))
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
        sums = [self._staying(terms, one) for one in self._before(before)]
        sums += [terms.add(read(value, before)) for value in basis.joiners.values()]
        sums += [terms.add(self._input(name, before)) for name in basis.rates]
        return terms.origin(" + ".join(sums) or "nobody enters")

    def _before(self, cell: Cell) -> list[Cell]:
        """The cells whose survivors reach this age at the end of the same year."""
        ages, age = self.basis.grid.intervals, int(cell["age"])
        stays = self.basis.grid.is_open and age == ages.label(-1)
        return [{**cell, "age": x} for x in (age - 1, *[age] * stays) if x >= ages.label(0)]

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
