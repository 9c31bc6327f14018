"""`hold` and `grow`."""

from collections.abc import Callable

import numpy as np

from wltlang.arrays import Bands, Cell, Floats, Input, Labelled, Origin, shape_of
from wltlang.bands import OPEN, Band
from wltlang.engine.alignment import aligned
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
    axes = past.axes_with(pace)
    shape_of(axes)
    position = [axis.name for axis in axes].index("year")
    factor = compounded(growth(pace.onto(axes)), len(past.years), position)
    values = scale(aligned(past.last, axes), factor)
    if (too_large := np.isinf(values)).any():
        values = np.where(too_large, np.nan, values)
    return _paced(Labelled(axes, values, name=past.series.where.name), past, pace, formula)


def _paced(values: Labelled, past: Past, pace: Labelled, formula: str) -> Labelled:
    """Adds the trace. It holds no reference to its own result, so that is freed when dropped."""

    def trace(cell: Cell) -> Origin:
        year = int(cell["year"])
        before = _paced(values, past, pace, formula) if year > past.year + 1 else past.last
        inputs = (Input(before, {**cell, "year": year - 1}), Input(pace, cell))
        return Origin("projected", formula, inputs, gap="it grows too large")

    return values.but(trace=trace)
