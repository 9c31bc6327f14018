"""`hold` and `grow`."""

from collections.abc import Callable

import numpy as np

from wltlang.arrays import Bands, Cell, Floats, Input, Labelled, Origin, shape_of
from wltlang.bands import OPEN, Band
from wltlang.engine.alignment import aligned
from wltlang.engine.dates import read_on
from wltlang.engine.evaluator import Engine, evaluates
from wltlang.engine.series import Past
from wltlang.methods.trajectories import compounded
from wltlang.model.futures.steady import Grow, Hold


@evaluates(Hold)
def _hold(node: Hold, engine: Engine, past: Past) -> Labelled:
    ever_after = Band(past.year + 1, OPEN)

    def trace(cell: Cell) -> Origin:
        return Origin("projected", f"{{0}}, held from {past.year}", (Input(past.last, cell),))

    axes = (*past.last.axes, Bands("year", (ever_after,), frozenset([ever_after])))
    return Labelled(axes, past.last.values[..., None], trace=trace)


@evaluates(Grow)
def _grow(node: Grow, engine: Engine, past: Past) -> Labelled:
    pace = engine.value(node.rate, past.need)
    return at_pace(past, pace, lambda rate: rate, np.multiply, "{0} * (1 + {1})")


def at_pace(
    past: Past,
    pace: Labelled,
    growth: Callable[[Floats], Floats],
    scale: Callable[[Floats, Floats], Floats],
    formula: str,
) -> Labelled:
    """The last value, scaled by the compound `growth` of a pace, which leads into its own year."""
    pace = past.on_own_groups(pace)
    axes = past.axes_with(pace)
    shape_of(axes)
    position = [axis.name for axis in axes].index("year")
    yearly = growth(pace.onto(axes))
    factor = compounded(yearly, len(past.years), position)
    if past.lead.values.any():  # a period stands at its middle, and grows from there
        factor = factor * (1 + yearly.take([0], position)) ** read_on(past.lead, axes)
    values = scale(aligned(past.last, axes), factor)
    if (too_large := np.isinf(values)).any():
        values = np.where(too_large, np.nan, values)
    return _paced(Labelled(axes, values, name=past.series.where.name), past, pace, formula)


def _paced(values: Labelled, past: Past, pace: Labelled, formula: str) -> Labelled:
    """Adds the trace. It holds no reference to its own result, so that is freed when dropped."""

    def trace(cell: Cell) -> Origin:
        year = int(cell["year"])
        before = _paced(values, past, pace, formula) if year > past.year + 1 else past.last
        if year == past.year + 1 and (lead := past.lead.at(cell)) > 0:
            inputs = (Input(before, cell), Input(pace, cell))
            since = f"{formula}, for each of the {lead + 1:g} years since the middle of its period"
            return Origin("projected", since, inputs, gap="it grows too large")
        inputs = (Input(before, {**cell, "year": year - 1}), Input(pace, cell))
        return Origin("projected", formula, inputs, gap="it grows too large")

    return values.but(trace=trace)
