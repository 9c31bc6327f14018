"""What a present value pays, and its interest, read at each age of each life."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from wltlang.arrays import (
    OTHERWISE,
    Axis,
    Bands,
    Floats,
    Labelled,
    Labels,
    cell_at,
)
from wltlang.diagnostics import Span, error, suggestion, warning
from wltlang.engine.alignment import on_grid
from wltlang.engine.evaluator import Engine, Need
from wltlang.engine.gaps import gap_error, lacking_axis, trail_of
from wltlang.engine.in_unit import in_unit
from wltlang.engine.starts import DURATION, START, Starts
from wltlang.engine.tables.rows import need_of
from wltlang.engine.values.a_year_on import a_year_on, price_by_age
from wltlang.engine.values.interest import TERM, stated_interest, yearly_interest
from wltlang.engine.values.lives import Lives
from wltlang.methods.present_value import side_by_side
from wltlang.methods.year_of_payments import Part
from wltlang.model.node import Node
from wltlang.model.steps.at_start import AtStart
from wltlang.model.table import Measure, Table
from wltlang.model.tables.present_value import AYearOn, PresentValue
from wltlang.model.values import Case, Select, Value
from wltlang.units import Kind, Unit

CAUSE, FROM = "cause", "from"
_ONE_STATE = Labels("(state)", ("",))
_LUMP_SUMS = ("on_exit", "on_entry")


class Terms:
    """`values` are by property. `later` has lump sums whose present values are a year on."""

    def __init__(self, table: PresentValue, lives: Lives, engine: Engine, need: Need) -> None:
        self.table, self.lives, self.engine = table, lives, engine
        self.states = lives.states or _ONE_STATE
        self.causes = Labels(CAUSE, tuple(dict.fromkeys(lives.causes)))
        self.values: dict[str, Labelled] = {}
        self.later: dict[str, Labelled] = {}
        for name in ("payment", *_LUMP_SUMS):
            if (node := getattr(table, name)) is not None:
                span = table.where.of(name)
                self.values[name] = _amount(node, engine, need, span)
                if name in _LUMP_SUMS and (later := a_year_on(node)) is not node:
                    self.later[name] = _amount(later, engine, need, span)
                    if engine.is_traced:
                        self._warn_of_a_later_curve(later, span)
        self.values["interest"] = yearly_interest(table, engine, need)
        for name in self.values if engine.is_traced else ():
            self._check_labels(name)
            self._warn_of_a_period(name)
            self._check_what_is_held(name, need)
        if engine.is_traced and (doubt := self._rising_price()):
            engine.warn(warning("W666", *doubt))

    def inner_axes(self, name: str) -> tuple[Labels, ...]:
        """Those of a property that come after the age."""
        if name == "on_entry":
            return Labels(FROM, self.states.labels), self.states
        return {"payment": (self.states,), "on_exit": (self.states, self.causes)}.get(name, ())

    def inputs(self) -> list[Labelled]:
        """Values with the axes that the table takes from its terms, and no figures."""
        return [
            Labelled(value.without(*(axis.name for axis in self.inner_axes(name))), np.zeros(()))
            for name, value in self.values.items()
        ]

    def parts(self, outer: Sequence[Axis], ages: Bands, anniversary: float) -> list[Part]:
        """Until the anniversary of a valuation between birthdays, `duration` is a year behind."""
        behind = [replace(axis, lag=1) if isinstance(axis, Starts) else axis for axis in outer]
        sides = [behind, outer] if anniversary else [outer]
        parts = [self._amounts(axes, ages, anniversary) for axes in sides]
        found = []
        for k, axes in enumerate(sides):
            # A curve need go no further than the last payment.
            pays = [np.flip(is_paying(part), -1) for part in parts]
            is_due = [np.flip(np.logical_or.accumulate(one, axis=-1), -1) for one in pays]
            needed = is_due[k] if k else is_due[0] | is_due[-1]
            if anniversary and k:  # the rest of the year leads on to the next
                needed = needed | np.pad(is_due[0][..., 1:], [(0, 0)] * len(axes) + [(0, 1)])
            rate = self._read(self.values["interest"], (*axes, ages), needed)
            force = np.log1p(np.broadcast_to(rate, (*rate.shape[:-1], len(ages))))
            found.append(parts[k]._replace(force=force[..., None, None]))
        return found

    def _amounts(self, outer: Sequence[Axis], ages: Bands, anniversary: float) -> Part:
        n, ways_out = len(self.states), len(self.lives.causes)
        by_age = np.zeros((*[1] * len(outer), len(ages), 1, 1))
        payment = by_age[..., 0] + np.zeros(n)
        if "payment" in self.values:
            payment = payment + self._read(self.values["payment"], (*outer, ages, self.states))
        after = side_by_side(payment[..., None, :], np.zeros(ways_out))
        lump_sum, rise = self._lump_sums(self.values, outer, ages) + by_age, by_age
        if self.later:
            later = self._lump_sums(self.values | self.later, outer, ages, is_later=True)
            rise = later - lump_sum
        if not self.lives.follows_every_move:
            lump_sum = self.lives.lump_sums(lump_sum, outer, ages, anniversary)
            rise = self.lives.lump_sums(rise, outer, ages, anniversary) if self.later else rise
        return Part(by_age, payment[..., None], after, lump_sum, rise)

    def _lump_sums(
        self,
        values: dict[str, Labelled],
        outer: Sequence[Axis],
        ages: Bands,
        is_later: bool = False,
    ) -> Floats:
        """For each single move, by the state left and the outcome."""
        n, causes = len(self.states), [self.causes.index(cause) for cause in self.lives.causes]
        entries, exits = np.zeros((n, n)), np.zeros((n, len(self.causes)))
        if "on_entry" in values:
            axes, is_move = (*outer, ages, *self.inner_axes("on_entry")), ~np.eye(n, dtype=np.bool_)
            entries = self._read(values["on_entry"], axes, is_move) * is_move
        if "on_exit" in values:
            needed = np.zeros(len(self.causes), dtype=np.bool_)
            needed[causes] = True
            for cause, timing in zip(causes, self.lives.timings, strict=True):
                needed[cause] &= not (is_later and timing == "year_start")
            axes = (*outer, ages, *self.inner_axes("on_exit"))
            exits = exits + self._read(values["on_exit"], axes, needed)
        return side_by_side(entries, exits[..., causes])

    def _read(
        self, value: Labelled, axes: Sequence[Axis], needed: NDArray[np.bool_] | bool = True
    ) -> Floats:
        """As `supplied`, but that a cell which is not needed may be a gap."""
        is_payment, value = value is self.values.get("payment"), on_grid(value, axes)
        figures = value.onto(axes)
        if not (is_gap := np.isnan(figures)).any():
            return figures
        if (is_gap & needed).any():
            cell = cell_at(axes, is_gap & needed)
            for name in {_ONE_STATE.name, START}.difference(value.names):
                cell.pop(name, None)
            # The usual advice, to fill in the ages, would turn this error into a wrong figure.
            lacking = lacking_axis(*trail_of(value, cell)[-1][0])
            if is_payment and lacking and lacking.name == "age" and (doubt := self._rising_price()):
                raise error("E669", *doubt)
            raise gap_error(value, cell, self.table.where.span)
        return np.where(is_gap, 0.0, figures)

    def _check_labels(self, name: str) -> None:
        """Beside `otherwise: 0`, a rule for a misspelt state would pay nothing, and say nothing."""
        value, span = self.values[name], self.table.where.of(name)
        known = {axis.name: axis for axis in self.inner_axes(name)}
        for axis in value.axes:
            is_ours = axis.name in (CAUSE, FROM, "to", self.states.name)
            is_ours |= axis.name == TERM and name != "interest" and OTHERWISE in axis.labels
            if axis.name not in known and (
                is_ours or (axis.name == "state" and OTHERWISE in axis.labels)
            ):
                message = f"`{name}` varies by {axis.name}, which it cannot in this table"
                fix = _PLACES.get(axis.name, "states come from the population's `transitions`")
                raise error("E663", message, span, fix)
        for case in _rules_in(getattr(self.table, name)):
            for term in (term for term in case.selector.terms if term.axis in known):
                labels = known[term.axis].labels
                for label in term.names:
                    if label not in labels and not _is_selected(
                        getattr(self.table, name), term.axis
                    ):
                        population = self.table.population.where.name
                        message = f"`{population}` has no {term.axis} `{label}`"
                        raise error("E663", message, term.where.span, suggestion(label, labels))

    def _warn_of_a_period(self, name: str) -> None:
        node = getattr(self.table, name)
        reads_table = any(isinstance(one, Measure) for one in node.walk())
        if self.table.years and "year" in self.values[name].names and not reads_table:
            message = f"`{name}` varies by year, and a period table reads every age in one year"
            fix = "to follow the calendar, use `alive_in` in place of `years`; or select one year"
            self.engine.warn(warning("W661", message, self.table.where.of(name), fix))

    def _check_what_is_held(self, name: str, need: Need) -> None:
        """`at_start` holds the age and the year, and must not seem to hold any more."""
        fixes = {DURATION: "select `[duration 0]`, or move that part outside `at_start`"}
        for axis in self.table.population.advances:
            fixes[axis] = f"for that at the start, write `{axis} - duration` outside `at_start`"
        for inner in self.inner_axes(name):
            fixes[inner.name] = f"select one {inner.name}, or move that part outside `at_start`"
        for node in _own_nodes(getattr(self.table, name)):
            for axis in self.engine.value(node.of, need).names if isinstance(node, AtStart) else ():
                if axis in fixes:
                    message = f"`at_start` holds the age and the year, and this varies by {axis}"
                    raise error("E669", message, node.where.span, fixes[axis])

    def _rising_price(self) -> tuple[str, Span | None, str] | None:
        """A premium for each age at entry, which `payment` would read at each age reached."""
        if not self.table.payment or not (price := price_by_age(self.table.payment)):
            return None
        name = f"{price.table.where.name}.{price.name}"
        message = f"`{name}` is read at each age reached, so this payment is not level"
        fix = (
            f"for a level premium, write `({name} |> at_start)`; "
            "if it is priced afresh each year, state it as the `amount` of an `assumption`"
        )
        return message, self.table.where.of("payment"), fix

    def _warn_of_a_later_curve(self, later: Value, span: Span | None) -> None:
        bought = (one.of for one in _own_nodes(later) if isinstance(one, AYearOn))
        for table in (one.table for one in bought if isinstance(one, Measure)):
            assert isinstance(table, PresentValue)
            need = need_of(table, table.population.ages.extent)
            if TERM in stated_interest(table, self.engine, need).names:
                message = f"`{table.where.name}` starts its curve afresh on each day of leaving"
                fix = "for today's curve, give it `|> forward_rates(…)` with the year of valuation"
                self.engine.warn(warning("W662", message, span, fix))


_PLACES = {
    CAUSE: "only `on_exit` has a cause",
    TERM: "the years since the valuation are `duration`, from 0: ten years are `duration 0..9`",
    FROM: "select one, as in `[from Working]`; a payment varies by the state that someone is in",
}


def _amount(node: Value, engine: Engine, need: Need, span: Span | None) -> Labelled:
    """A count or an income for an age group stays a total, and is not paid at each of its ages."""
    amount = in_unit(node, Unit.AMOUNT, engine, need, span)
    is_total = engine.value(node, need.but(unit=Unit.AMOUNT)).unit.adds_up
    return amount.knowing(kind=Kind.TOTAL) if is_total else amount


def _own_nodes(node: Node) -> list[Node]:
    """What a value rests on, short of other tables."""
    found, waiting = {id(node): node}, [node]
    while waiting:
        for child in waiting.pop().children:
            if id(child) not in found and not isinstance(child, Table):
                found[id(child)] = child
                waiting.append(child)
    return list(found.values())


def _rules_in(node: Node) -> list[Case]:
    return [one for one in _own_nodes(node) if isinstance(one, Case)]


def _is_selected(node: Node, axis: str) -> bool:
    """Then some rules may be about labels that this table never sees."""
    selections = (one for one in _own_nodes(node) if isinstance(one, Select))
    return any(one.selector.term(axis) and _rules_in(one.of) for one in selections)


def is_paying(part: Part) -> NDArray[np.bool_]:
    """Whether anything is paid, in any state or outcome."""
    amounts = (part.payment, part.lump_sum, part.lump_sum_rise)
    payment, lump_sum, rise = (np.asarray(one.any(axis=(-2, -1))) for one in amounts)
    return np.asarray(payment | lump_sum | rise)
