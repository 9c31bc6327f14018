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

    def trace(cell: Cell) -> Origin:
        year = int(cell["year"])
        before = Input(result if year > past.year + 1 else past.last, {**cell, "year": year - 1})
        return Origin("projected", formula, (before, Input(pace, cell)), gap="it grows too large")

    values = scale(aligned(past.last, axes), factor)
    result = Labelled(
        axes, np.where(np.isinf(values), np.nan, values), trace=trace, name=past.series.where.name
    )
    return result
