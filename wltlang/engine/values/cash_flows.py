"""The expected cash flows of each year, which sum to a present value once they are discounted."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial

import numpy as np

from wltlang.arrays import Cell, Floats, Input, Labelled, Labels, Origin, shape_of
from wltlang.engine.alignment import on_grid
from wltlang.engine.evaluator import Engine, Tabulation, evaluates
from wltlang.engine.starts import DURATION, START
from wltlang.engine.tables.rows import time_axis
from wltlang.engine.values.basis import Basis, has_both_signs, unsigned
from wltlang.engine.values.terms import is_paying
from wltlang.methods.life_table import ratio
from wltlang.methods.present_value import Flows, without_rounding
from wltlang.methods.year_of_payments import Part
from wltlang.model.tables.present_value import CashFlows

Change = Callable[[Floats], Floats]


@evaluates(CashFlows)
def _cash_flows(table: CashFlows, engine: Engine) -> Tabulation:
    basis = Basis(table.of, engine)
    basis.reserve(4 * len(basis.terms.states) * len(basis.rows) / len(basis.starts))
    schedule = Schedule(basis, table.where.name)
    basis.refuse_endless(schedule.by_state.sum(axis=-1))
    return Tabulation({name: schedule.column(name) for name in table.shown()})


class Schedule:
    """Each column ends in the state, with any total of them, the row and the duration."""

    def __init__(self, basis: Basis, name: str) -> None:
        self._basis, self._name = basis, name
        self._position = basis.outer.index(basis.starts)
        self._first = basis.rows.firsts - basis.ages.label(0)  # the place of each row's age
        self.durations = Labels(DURATION, tuple(map(str, range(self._years_paid()))))
        self._places = self._first[:, None] + np.arange(len(self.durations))
        shape_of((*basis.axes, basis.terms.states, basis.ages))

    def _years_paid(self) -> int:
        """Until the last payment to anyone. The rows may not depend on the draws."""
        basis = self._basis
        amounts = (basis.table.payment, basis.table.on_exit, basis.table.on_entry)
        if any(basis.engine.paths(node) for node in amounts if node):
            return len(basis.ages)
        longest = 1
        for part in basis.parts:
            paying = np.moveaxis(is_paying(part), self._position, -2)
            paying = np.asarray(paying.any(axis=tuple(range(paying.ndim - 2))))
            years = np.arange(len(basis.ages)) - self._first[:, None] + 1
            longest = max(longest, int((paying * years).max()))
        return longest

    def column(self, name: str) -> Labelled:
        basis = self._basis
        values = getattr(self, name)
        if basis.lives.states is None and values.ndim > 2:
            values = values[..., 0, :, :]
        unit, trace = CashFlows.symbols[name].unit, partial(self._origin, name)
        axes, label = (*basis.axes, self.durations), f"{self._name}.{name}"
        return Labelled(axes, values, unit, None, trace, label, basis.table.where.span)

    @cached_property
    def attained_age(self) -> Floats:
        is_over = self._places >= len(self._basis.ages)
        return np.where(is_over, np.nan, self._places + self._basis.ages.label(0))

    @cached_property
    def calendar_year(self) -> Floats:
        (time,) = time_axis(self._basis.table)
        later = self.attained_age - self._basis.rows.firsts[:, None] * (time.name == "year")
        return np.asarray(time.firsts[:, None, None, None] + later)

    @cached_property
    def alive(self) -> Floats:
        return self._with_total(self._by_duration(self._discounted.alive))

    @cached_property
    def payment(self) -> Floats:
        return ratio(self._payments, self.share_paid)

    @cached_property
    def share_paid(self) -> Floats:
        return self._undiscounted(lambda payment: 1.0 * (payment != 0), np.zeros_like)

    @cached_property
    def lump_sums(self) -> Floats:
        return self._undiscounted(np.zeros_like, np.asarray)

    @cached_property
    def expected(self) -> Floats:
        return np.asarray(self._payments + self.lump_sums)

    @cached_property
    def discount(self) -> Floats:
        """Of the payments, or of the lump sums in a year that has nothing else."""
        table = self._basis.table
        if table.payment is None:
            return self.lump_sum_discount
        own = self._factor(np.asarray, np.zeros_like)
        has_lump_sums = table.on_exit or table.on_entry
        return np.where(self.share_paid > 0, own, self.lump_sum_discount) if has_lump_sums else own

    @cached_property
    def lump_sum_discount(self) -> Floats:
        return self._factor(np.zeros_like, np.asarray)

    def _factor(self, payments: Change, lump_sums: Change) -> Floats:
        """There is none for a year in which money comes in and goes out on different dates."""
        parts = self._changed(payments, lump_sums)
        gross = unsigned(parts)
        gross_value = self._valued(gross)
        factor = ratio(gross_value, self._valued(_without_interest(gross)))
        if not has_both_signs(parts):
            return factor
        miss = factor * self._valued(_without_interest(parts)) - self._valued(parts)
        return np.where(without_rounding(miss, gross_value) == 0, factor, np.nan)

    @cached_property
    def by_state(self) -> Floats:
        return self._by_duration(self._discounted.value)

    @cached_property
    def value(self) -> Floats:
        return self._with_total(self.by_state)

    @cached_property
    def cumulative(self) -> Floats:
        so_far = np.cumsum(self.value, axis=-1)
        if not self._basis.is_net:
            return so_far
        return without_rounding(so_far, self._valued(unsigned(self._basis.parts)).cumsum(axis=-1))

    @cached_property
    def _payments(self) -> Floats:
        return self._undiscounted(np.asarray, np.zeros_like)

    @cached_property
    def _discounted(self) -> Flows:
        return self._flows(self._basis.parts)

    def _undiscounted(self, payments: Change, lump_sums: Change) -> Floats:
        return self._valued(_without_interest(self._changed(payments, lump_sums)))

    def _changed(self, payments: Change, lump_sums: Change) -> list[Part]:
        return [
            Part(force, payments(before), payments(after), lump_sums(sums), lump_sums(rise))
            for force, before, after, sums, rise in self._basis.parts
        ]

    def _valued(self, parts: Sequence[Part]) -> Floats:
        return self._with_total(self._by_duration(self._flows(parts).value))

    def _flows(self, parts: Sequence[Part]) -> Flows:
        """With a life for each row, in the place of the starts."""
        basis = self._basis
        has_started = np.arange(len(basis.ages)) >= self._first[:, None]
        others = [i for i in range(len(basis.outer)) if i != self._position]
        return basis.valuation(parts).flows(np.expand_dims(has_started, others))

    def _by_duration(self, by_age: Floats) -> Floats:
        basis = self._basis
        by_age = by_age[(None,) * (len(basis.outer) + 2 - by_age.ndim)]
        by_row = np.moveaxis(by_age, self._position, -2)
        rows = np.arange(len(basis.rows))[:, None] % by_row.shape[-2]
        found = by_row[..., rows, np.minimum(self._places, len(basis.ages) - 1)]
        return np.where(self._places < len(basis.ages), found, 0.0)

    def _with_total(self, by_state: Floats) -> Floats:
        return np.moveaxis(self._basis.with_total(np.moveaxis(by_state, -1, 0)), 0, -1)

    def _origin(self, name: str, cell: Cell) -> Origin:
        basis, year = self._basis, self.durations.index(cell[DURATION])
        if year < 0 or (row := basis.rows.index(cell["age"])) < 0:
            return Origin("computed")
        gap, fix = "it has no meaning there, as nothing is paid", "choose another duration"
        if self._places[row, year] >= len(basis.ages):
            return Origin("computed", "0, as nobody is left", gap=gap, fix=fix)
        start = basis.starts.label(basis.starts.of_rows(basis.rows.firsts)[row])
        now = {name: label for name, label in cell.items() if name not in (DURATION, "from")}
        now |= {START: start, "age": basis.rows.label(row) + year}

        def own(column: str, back: int = 0) -> list[Input]:
            return [Input(self.column(column), {**cell, DURATION: str(year - back)})]

        inputs: list[Input] = []
        match name:
            case "value":
                products = [own("expected") + own("discount")]
                if basis.table.payment and (basis.table.on_exit or basis.table.on_entry):
                    products = [
                        own("payment") + own("share_paid") + own("discount"),
                        own("lump_sums") + own("lump_sum_discount"),
                    ]
                formula, inputs = _sum_of(products, cell)
            case "cumulative":
                inputs = (own(name, back=1) if year else []) + own("value")
                formula = _slots(inputs, " + ")
            case "expected":
                is_paid = self.column("share_paid").at(cell) > 0
                inputs = own("payment") + own("share_paid") if is_paid else []
                terms = ["{0} * {1}"] * is_paid
                if basis.table.on_exit or basis.table.on_entry:
                    terms, inputs = [*terms, f"{{{len(inputs)}}}"], inputs + own("lump_sums")
                formula = " + ".join(terms) or "0, as nothing is paid"
            case "payment":
                inputs = [*self._terms("payment", now)]
                formula = "{0}" if len(inputs) == 1 else f"the mean of {_slots(inputs)}"
            case "share_paid":
                inputs = [*own("alive"), *basis.lives.sources(now)]
                formula = f"the part of the year that is paid, from {_slots(inputs)}"
            case "lump_sums":
                inputs = [*self._terms("on_exit", now), *self._terms("on_entry", now)]
                inputs += [*own("alive"), *basis.lives.sources(now)]
                formula = f"the lump sums expected from {_slots(inputs)}"
            case "alive" if year:
                before = {**now, "age": int(now["age"]) - 1}
                inputs = [*own(name, back=1), *basis.lives.sources(before)]
                formula = f"those who stay through the year, from {_slots(inputs)}"
            case "discount" | "lump_sum_discount":
                inputs = [*self._terms("interest", now)]
                what = "payments" if name == "discount" else "lump sums"
                formula = f"the discount to this year's {what}"
                formula += ", whose interest is {0}" * len(inputs)
                gap = "nothing is paid there, or money comes in and goes out on different dates"
            case _:
                formula = "counted from the valuation"
        return Origin("computed", formula, tuple(inputs), gap=gap, fix=fix)

    def _terms(self, name: str, cell: Cell) -> Iterator[Input]:
        """The cells of a property that are not zero, in each state or for each cause."""
        basis = self._basis
        if (stated := basis.terms.values.get(name)) is None:
            return
        inner = [axis for axis in basis.terms.inner_axes(name) if axis.name in stated.names]
        value = on_grid(stated, (*basis.outer, basis.ages, *inner))
        for index in np.ndindex(*map(len, inner)):
            one = {
                **cell,
                **{axis.name: axis.label(i) for axis, i in zip(inner, index, strict=True)},
            }
            if abs(value.at(one)) > 0 or name == "interest":
                yield Input(value, one)


def _without_interest(parts: Sequence[Part]) -> list[Part]:
    return [part._replace(force=0 * part.force) for part in parts]


def _sum_of(products: Sequence[list[Input]], cell: Cell) -> tuple[str, list[Input]]:
    """A formula and its inputs. Each product ends in a discount, which may be empty."""
    terms, inputs = [], list[Input]()
    for *amounts, discount in products:
        if not all(abs(amount.value.at(cell)) > 0 for amount in amounts):
            continue
        has_factor = not np.isnan(discount.value.at(cell))
        own = [*amounts, discount] if has_factor else amounts
        product = " * ".join(f"{{{len(inputs) + i}}}" for i in range(len(own)))
        terms.append(product if has_factor else f"{product} with each part discounted")
        inputs += own
    return " + ".join(terms) or "0, as nothing is paid", inputs


def _slots(inputs: Sequence[Input], between: str = ", ") -> str:
    return between.join(f"{{{i}}}" for i in range(len(inputs)))
