"""How each cell of a multistate table follows from the others, for `explain` and empty cells."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wltlang.arrays import Bands, Cell, Input, Labelled, Labels, Origin
from wltlang.engine.alignment import members
from wltlang.engine.moves.chain import Chain
from wltlang.engine.workforce.risks import read
from wltlang.methods.multistate import MultistateTable
from wltlang.model.tables.multistate import Multistate
from wltlang.units import Unit

TOTAL = "total"
_ABOUT = {
    "sd": ("e", "the standard deviation of the years whose mean is {0}"),
    "first_entry": ("risk", "the mean age at first entry, among the {0} who are ever there"),
    "last_exit": ("risk", "the mean age at last exit, among the {0} who are ever there"),
    "q": ("l", "the share of {0} who die or leave before the next age"),
}


def _computed(formula: str, inputs: Iterable[Input]) -> Origin:
    gap, fix = "it has no meaning there, as nobody gets there", "choose another age or state"
    return Origin("computed", formula, tuple(inputs), gap=gap, fix=fix)


def _sum(inputs: Sequence[Input]) -> Origin:
    return _computed(" + ".join(f"{{{i}}}" for i in range(len(inputs))), inputs)


def _sum_of_products(pairs: Sequence[tuple[Input, Input]]) -> Origin:
    kept = [pair for pair in pairs if pair[0].value.at(pair[0].cell) != 0]
    terms = (f"{{{2 * k}}} * {{{2 * k + 1}}}" for k in range(len(kept)))
    return _computed(" + ".join(terms) or "0", (one for pair in kept for one in pair))


@dataclass(frozen=True)
class Formulas:
    table: Multistate
    chain: Chain
    markov: MultistateTable
    column: Callable[[str], Labelled]  # a measure in every interval

    def origin(self, name: str, rows: Bands, cell: Cell) -> Origin:
        origins = (*self._states, *[TOTAL] * (self.chain.start is not None))
        is_known = cell["from"] in origins and cell["state"] in (*self._states, TOTAL)
        if (row := rows.index(cell["age"])) < 0 or not is_known:
            return Origin("computed")
        span = members(self._intervals, rows.labels[row])
        x, cell = span.start, {**cell, "age": rows.label(row)}
        if name in ("l", "L") and cell["state"] == TOTAL and len(span) == 1:
            return _sum([self._at(name, cell, state=state) for state in self._states])
        if name == "L" and len(span) > 1:
            return _sum([self._at("L", cell, age=self._intervals.label(k)) for k in span])
        if name == "L":
            return self._lived(cell, x)
        if name == "l":
            return self._survivors(cell, x)
        if name == "prevalence":
            return _computed("{0} / {1}", [self._at("l", cell), self._at("l", cell, state=TOTAL)])
        if name in ("e", "risk"):
            return self._mixed(name, cell) if cell["from"] == TOTAL else self._ahead(name, cell, x)
        if level := self.table.levels().get(name):
            formula = f"percentile {level:g} of the years whose mean is {{0}}"
            return _computed(formula, [self._at("e", cell)])
        source, formula = _ABOUT[name]
        return _computed(formula, [self._at(source, cell)])

    @property
    def _states(self) -> tuple[str, ...]:
        return self.chain.states.labels

    @property
    def _intervals(self) -> Bands:
        return self.chain.grid.intervals

    def _at(self, name: str, cell: Cell, **labels: int | str) -> Input:
        return Input(self.column(name), {**cell, **labels})

    def _move(self, cell: Cell, x: int, leaves: str, reaches: str) -> Input:
        kept = {name: label for name, label in cell.items() if name != "state"}
        ends: Cell = {"from": leaves, "to": reaches, "age": self._intervals.label(x)}
        return Input(self._P, {**kept, **ends})

    @cached_property
    def _P(self) -> Labelled:
        axes = (*self.chain.axes, Labels("from", self._states), Labels("to", self._states))
        name, span = f"{self.table.where.name}.P", self.table.where.span
        return Labelled(axes, self.chain.P, Unit.PROBABILITY, None, self._of_move, name, span)

    def _of_move(self, cell: Cell) -> Origin:
        movement, risks = self.chain.movement, self.chain.risks
        leaves, reaches = str(cell["from"]), str(cell["to"])
        if (
            self._intervals.index(cell["age"]) == len(self._intervals) - 1
            and not self.markov.is_open
        ):
            span = self.table.population.where.of("ages")
            return Origin("stated", "nobody is followed beyond the last age", span=span)
        ends = (*self._states, *movement.exits(self.chain.states))
        wanted = [end for end in ends if end != leaves] if leaves == reaches else [reaches]
        moves = [one for end in wanted for one in movement.origin(cell, leaves, end).inputs]
        exits = [read(value, {**cell, movement.along: leaves}) for value in risks.given.values()]
        slots = [f"{{{i}}}" for i in range(len(moves) + len(exits))]
        own, others = slots[: len(moves)], slots[len(moves) :]
        if movement.are_rates or movement.step > 1 or self.chain.lived:
            how = "the matrix exponential" if movement.are_rates else "the matrix for this interval"
            formula = f"from {how}, given {', '.join(slots) or 'the other moves'}"
            return _computed(formula, [*moves, *exits])
        moving = " - ".join(["1", *own]) if leaves == reaches else " + ".join(own) or "0"
        staying = (
            [" - ".join(["1", *others])] if risks.are_competing else [f"1 - {q}" for q in others]
        )
        factors = [moving, *staying] if others else [moving]
        formula = " * ".join(f"({x})" if " " in x and others else x for x in factors)
        return _computed(formula, [*moves, *exits])

    def _survivors(self, cell: Cell, x: int) -> Origin:
        population, state = self.table.population, str(cell["state"])
        if x > 0:
            age = self._intervals.label(x - 1)
            return _sum_of_products(
                [
                    (self._move(cell, x - 1, one, state), self._at("l", cell, state=one, age=age))
                    for one in self._states
                ]
            )
        if cell["from"] == TOTAL and self.chain.mix:
            share = read(self.chain.mix, {**cell, self.chain.states.name: state})
            return _computed("the radix, shared out as `start` says, which has {0} here", [share])
        how = "the radix" if cell["from"] == state else "nobody has moved yet"
        return Origin("stated", how, span=population.where.of("radix"))

    def _lived(self, cell: Cell, x: int) -> Origin:
        c, n = self.markov.share * self.markov.n[x], self.markov.n[x]
        now = self._at("l", cell)
        if x + 1 == len(self._intervals):
            whole = "the years that {0} live from here on"
            return _computed(whole if self.markov.is_open else f"{c:g} * {{0}}", [now])
        later = self._at("l", cell, age=self._intervals.label(x + 1))
        if self.markov.a is not None:
            return _computed("the years lived between {0} and {1}", [now, later])
        return _computed(f"{c:g} * {{0}} + {n - c:g} * {{1}}", [now, later])

    def _mixed(self, name: str, cell: Cell) -> Origin:
        return _sum_of_products(
            [
                (self._at("prevalence", cell, state=one), self._at(name, {**cell, "from": one}))
                for one in self._states
            ]
        )

    def _ahead(self, name: str, cell: Cell, x: int) -> Origin:
        """One step of the recursion."""
        leaves, span = str(cell["from"]), self.table.population.where.of("ages")
        inside = self._states if cell["state"] == TOTAL else (cell["state"],)
        if name == "risk" and leaves in inside:
            return Origin("stated", "they are in it already", span=self.table.where.span)
        if x + 1 == len(self._intervals):
            if self.markov.is_open:
                moves = [self._move(cell, x, leaves, one) for one in self._states]
                slots = ", ".join(f"{{{i}}}" for i in range(len(moves)))
                return _computed(f"the moves of the open group ({slots}), year after year", moves)
            return Origin("stated", "nobody is followed beyond the last age", span=span)
        age = self._intervals.label(x + 1)
        terms, inputs = [], list[Input]()
        if name == "e" and leaves in inside:
            at_start = np.asarray(self.markov.at_start(x))
            years = Labelled((*self.chain.axes[:-1], self.chain.states), at_start)
            terms.append(f"{years.at({**cell, self.chain.states.name: leaves}):.10g}")
        for one in self._states:
            if self._P.at((move := self._move(cell, x, leaves, one)).cell) > 0:
                later = f"{{{len(inputs) + 1}}}"
                if name == "e" and one in inside:
                    later = f"({self.markov.at_end(x):g} + {later})"
                terms.append(f"{{{len(inputs)}}} * {later}")
                inputs += [move, self._at(name, {**cell, "from": one}, age=age)]
        return _computed(" + ".join(terms) or "0", inputs)
