"""Another table's present value in a lump sum, which buys it on the day that it is paid."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from wltlang import limits
from wltlang.arrays import Axis, Bands, Cell, Labelled, Origin
from wltlang.bands import OPEN, Band
from wltlang.engine.alignment import passed_on
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.methods.present_value import side_by_side
from wltlang.model.node import Node
from wltlang.model.series import Series
from wltlang.model.steps.at_start import AtStart
from wltlang.model.steps.functions import Reduction
from wltlang.model.table import Measure, Table
from wltlang.model.tables.present_value import AYearOn, PresentValue
from wltlang.model.values import Select, Value


def a_year_on(amount: Value, moves_year: bool = True) -> Value:
    """Only other tables' present values move on. Rules and pay hold through the year of exit."""

    def replacement(node: Node) -> Node | None:
        if isinstance(node, Table | AtStart) or _settles(node, "age"):
            return node
        if moves_year and _settles(node, "year"):
            assert isinstance(node, Value)
            return a_year_on(node, moves_year=False)
        if not isinstance(node, Measure):
            return None
        if isinstance(table := node.table, PresentValue):
            ages = table.population.ages
            last_age = None if ages.is_open or table.second_life else ages.last
            by_cohort = moves_year and bool(table.alive_in)
            return AYearOn(of=node, moves_year=by_cohort, last_age=last_age, where=node.where)
        formula = table.formula_of(node.name)
        later = None if formula is None else a_year_on(formula, moves_year)
        return node if later is formula else later

    found: Value = amount.rewritten(replacement)
    return found


def price_by_age(amount: Node) -> Measure | None:
    """A present value that an amount reads at each age reached. A series is taken to mean that."""
    waiting, seen = [amount], set[int]()
    while waiting:
        node = waiting.pop()
        if id(node) in seen or isinstance(node, Table | AtStart | Series) or _settles(node, "age"):
            continue
        seen.add(id(node))
        if not isinstance(node, Measure):
            waiting += node.children
            continue
        formula = node.table.formula_of(node.name)
        if isinstance(node.table, PresentValue) or (formula and price_by_age(formula)):
            return node
    return None


def _settles(node: Node, axis: str) -> bool:
    """Whether it takes one label of an axis, or reduces over it."""
    if isinstance(node, Select):
        return bool((term := node.selector.term(axis)) and term.single)
    return isinstance(node, Reduction) and axis in node.over


@evaluates(AYearOn)
def _next_birthday(node: AYearOn, engine: Engine, need: Need) -> Labelled:
    value = engine.value(node.of, need)
    moved = ("age", "year") if node.moves_year else ("age",)
    axes = [_a_year_earlier(axis) if axis.name in moved else axis for axis in value.axes]
    later = value.but(axes=tuple(axes), trace=partial(_read_a_year_on, value, moved))
    ages = later.bands("age")
    last = limits.OLDEST_AGE if node.last_age is None else node.last_age
    if ages is None or ages.index(last - 1) < 0 or ages.index(last) >= 0:
        return later
    axes = [*later.without("age"), replace(ages, labels=(*ages.labels, Band(last, last)))]
    # After a last age nobody is left. In an open group nothing changes after the oldest age.
    by_age = later.along("age")
    values = side_by_side(by_age, by_age[..., -1:] if node.last_age is None else np.zeros(1))
    return later.but(axes=tuple(axes), values=values)


def _a_year_earlier(axis: Axis) -> Bands:
    assert isinstance(axis, Bands)
    bands = (Band(b.first - 1, OPEN if b.is_open else b.last - 1) for b in axis.labels)
    return Bands(axis.name, tuple(bands))


def _read_a_year_on(value: Labelled, moved: Sequence[str], cell: Cell) -> Origin:
    later = {**cell, **{name: int(cell[name]) + 1 for name in moved if name in value.names}}
    if np.isnan(value.at(later)) and "age" in value.names:
        gap = f"a lump sum at the end of that year needs the value at age {later['age']}"
        gap += f" in {later['year']}" if "year" in moved and "year" in value.names else ""
        return Origin("stated", gap=gap, fix="let that table show it")
    return passed_on(value, later)
