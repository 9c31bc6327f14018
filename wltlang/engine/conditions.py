"""The conditions of rules: 1 where one holds, 0 where it does not, and a gap if that is unknown."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from wltlang import units
from wltlang.arrays import PATH, Bands, Floats, Labelled
from wltlang.bands import Band
from wltlang.engine.alignment import cellwise
from wltlang.engine.cohorts import on_one_clock
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.model.values import Predicate
from wltlang.units import Kind, Unit

_ROUNDING = 1e-12  # as a share of the sides: 0.1 + 0.2 is not above 0.3
_COMPARISONS: dict[str, Callable[[Floats, float], NDArray[np.bool_]]] = {
    "<": np.less,
    "<=": np.less_equal,
    "==": np.equal,
    "!=": np.not_equal,
    ">=": np.greater_equal,
    ">": np.greater,
}


@evaluates(Predicate)
def _condition(node: Predicate, engine: Engine, need: Need) -> Labelled:
    nodes, need = (node.left, node.right), need.but(unit=Unit.UNKNOWN, fill=True)
    sides = on_one_clock(nodes, [engine.value(side, need) for side in nodes], engine, need)
    units.common(sides[0].unit, sides[1].unit)
    function = partial(_compared if node.operator in _COMPARISONS else _combined, node.operator)
    formula = f"{{0}} {node.operator} {{1}}"
    holds = cellwise(function, sides, Unit.NUMBER, formula, kind=Kind.HOLDS)
    return _in_runs(_in_runs(holds, "age"), "year").knowing(copied=None)


def _compared(operator: str, left: Floats, right: Floats) -> Floats:
    excess = left - right
    excess = np.where(np.abs(excess) <= _ROUNDING * np.abs(right), 0.0, excess)
    return np.where(np.isnan(excess), np.nan, _COMPARISONS[operator](excess, 0.0))


def _combined(operator: str, left: Floats, right: Floats) -> Floats:
    """One side may settle it, though the other is unknown."""
    settled = 0.0 if operator == "and" else 1.0
    return np.where((left == settled) | (right == settled), settled, left * right)


def _in_runs(holds: Labelled, name: str) -> Labelled:
    """With one band for each run of like ages: `age >= 60` cuts no more groups than `60+`."""
    own = holds.bands(name)
    if not own or own.groups or PATH in holds.names:  # the axes may not depend on the draws
        return holds
    figures = np.nan_to_num(holds.along(name), nan=-1.0).reshape(-1, len(own))
    differs = (figures[:, 1:] != figures[:, :-1]).any(axis=0)
    starts = np.flatnonzero([True, *(differs | (own.firsts[1:] != own.lasts[:-1] + 1))])
    ends = [*(starts[1:] - 1), len(own) - 1]
    pairs = zip(starts, ends, strict=True)
    bands = tuple(Band(own.labels[start].first, own.labels[end].last) for start, end in pairs)
    axis = Bands(name, bands, frozenset(band for band in bands if band.width > 1))
    return holds.but(axes=(*holds.without(name), axis), values=holds.along(name)[..., starts])
