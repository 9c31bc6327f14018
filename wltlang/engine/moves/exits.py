"""A year's decrements in each state, and how much of the year their leavers live."""

from collections.abc import Sequence

import numpy as np

from wltlang.arrays import Axis, Bands, Floats, Labelled
from wltlang.diagnostics import Span
from wltlang.engine.alignment import supplied
from wltlang.engine.evaluator import Engine, Need
from wltlang.engine.tables.mortality import as_followed
from wltlang.engine.workforce.risks import Risks
from wltlang.methods import separation
from wltlang.model.population import Population
from wltlang.units import Unit

_LIVED = {"year_start": 0.0, "year_end": 1.0}
_EVEN_UP_TO = separation.EVEN_UP_TO / (1 + separation.EVEN_UP_TO / 2)


def yearly_risks(
    population: Population,
    risks: Risks,
    axes: Sequence[Axis],
    engine: Engine,
    need: Need,
    span: Span | None,
) -> tuple[list[Floats], dict[str, Floats]]:
    """Each cause's probability on `axes`, which end in ages and states.

    Also the years lived by those who leave, where that is not half. Deaths of infants, and at very
    high rates, fall as in a life table.
    """
    *outer, ages, states = axes
    assert isinstance(ages, Bands)
    given, lived = [], {}
    for decrement in population.risks():
        name = decrement.where.name
        q = supplied(risks.given[name], axes, span)
        is_even = not len(ages) or (ages.firsts[0] > 0 and q.max() <= _EVEN_UP_TO)
        if decrement.timing in _LIVED:
            lived[name] = np.full((1, 1), _LIVED[decrement.timing])
        elif decrement.kind == "death" and decrement.timing == "uniform" and not is_even:
            by_age = (*outer, states, ages)
            stated = engine.value(as_followed(decrement, population.ages), need)
            value = stated if stated.unit is Unit.RATE else risks.given[name]
            q, a = _separated(supplied(value, by_age, span), value.unit, by_age)
            q, lived[name] = np.swapaxes(q, -1, -2), np.swapaxes(a, -1, -2)
        given.append(q)
    return given, lived


def _separated(given: Floats, unit: Unit, axes: Sequence[Axis]) -> tuple[Floats, Floats]:
    ages, male = axes[-1], np.array(0.5)
    assert isinstance(ages, Bands)
    for axis in axes:
        if axis.name == "sex" and ages.firsts[0] == 0:
            male = Labelled((axis,), separation.male_weights(axis.labels)).onto(axes)
    rules = separation.Rules(ages.firsts.astype(float), np.ones(len(ages)), male=male)
    given = np.broadcast_arrays(given, male, rules.widths)[0]
    if unit is Unit.RATE:
        q, a = separation.from_rates(given, rules)
        return q, np.broadcast_to(a, q.shape)
    return given, np.broadcast_to(separation.from_probabilities(given, rules), given.shape)
