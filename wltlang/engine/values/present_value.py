"""The table of present values."""

from collections.abc import Callable
from functools import cache, cached_property, partial

import numpy as np

from wltlang.arrays import Cell, Floats, Input, Labelled, Origin
from wltlang.engine.evaluator import Engine, Tabulation, evaluates
from wltlang.engine.starts import DURATION
from wltlang.engine.values.basis import Basis
from wltlang.engine.values.cash_flows import Schedule
from wltlang.methods.life_table import ratio
from wltlang.methods.present_value import without_rounding
from wltlang.model.tables.present_value import PresentValue
from wltlang.units import Unit

_ARRAYS = {"value": 1, "sd": 3, "duration": 3}  # for every age, while each is worked out


@evaluates(PresentValue)
def _present_value(table: PresentValue, engine: Engine) -> Tabulation:
    basis = Basis(table, engine)
    measures, schedule = _Measures(basis), cache(partial(Schedule, basis, table.where.name))
    arrays = max(_ARRAYS[name] for name in table.shown())
    if table.fractions == "constant_force":  # then what a year pays differs from path to path
        arrays += 6 * (len(basis.terms.states) + len(basis.lives.causes))
    if basis.lives.follows_every_move:
        arrays *= 2
    if arrays > 1:
        basis.reserve(arrays)
    elif len(basis.starts) > 1:  # each life is held at every row, until its own is picked
        basis.reserve(len(basis.rows) / len(basis.ages))

    def column(name: str) -> Labelled:
        values = getattr(measures, name)
        values = values if basis.lives.states else values[..., 0, :]
        trace, label = partial(_origin, name, column, schedule), f"{table.where.name}.{name}"
        return Labelled(basis.axes, values, Unit.AMOUNT, None, trace, label, table.where.span)

    return Tabulation({name: column(name) for name in table.shown()})


class _Measures:
    """Each ends in the state, with any total of them, and the row."""

    def __init__(self, basis: Basis) -> None:
        self._basis, self._valuation = basis, basis.until_level
        self._shown = (basis.rows.firsts - basis.ages.label(0)).tolist()

    @cached_property
    def _by_state(self) -> Floats:
        value = self._basis.by_row(self._valuation.value(self._shown))
        self._basis.refuse_endless(value)
        if gross := self._basis.gross:
            value = without_rounding(value, self._basis.by_row(gross.value(self._shown)))
        return value

    @cached_property
    def value(self) -> Floats:
        return self._basis.with_total(self._by_state)

    @cached_property
    def sd(self) -> Floats:
        sd = self._basis.by_row(self._valuation.sd(self._shown))
        if self._basis.mix is None:
            return sd
        # Not knowing someone's state adds the spread between the states' values.
        between = (self._by_state - self.value[..., -1:, :]) ** 2
        variance = self._basis.with_total(sd**2 + between)
        variance[..., :-1, :] = sd**2
        return np.sqrt(variance)

    @cached_property
    def duration(self) -> Floats:
        weighted = self._basis.by_row(self._valuation.time_weighted(self._shown))
        weighted = self._basis.with_total(weighted)
        return ratio(weighted * np.sign(self.value), np.abs(self.value))


def _origin(
    name: str, column: Callable[[str], Labelled], schedule: Callable[[], Schedule], cell: Cell
) -> Origin:
    if name == "sd":
        formula = "the spread of one person's payments around {0}"
        gap, fix = "it has no end, or nobody is left at this age", "choose another age"
        return Origin("computed", formula, (Input(column("value"), cell),), gap=gap, fix=fix)
    if any(axis.index(cell[axis.name]) < 0 for axis in column(name).axes):
        return Origin("computed")
    values = schedule().column("value")
    years = (Input(values, {**cell, DURATION: label}) for label in schedule().durations.labels)
    inputs = tuple(one for one in years if values.at(one.cell) > 0 or values.at(one.cell) < 0)
    formula = " + ".join(f"{{{i}}}" for i in range(len(inputs))) or "0, as nothing is paid"
    if name == "duration":
        formula = f"the mean years to the payments in {formula}"
    gap, fix = "it has no meaning there, as the value is 0", "choose another age"
    return Origin("computed", formula, inputs, gap=gap, fix=fix)
