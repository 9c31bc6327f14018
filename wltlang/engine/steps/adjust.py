"""`clip` and `shift`."""

import numpy as np

from wltlang.arrays import Bands, Cell, Labelled, Origin
from wltlang.bands import OPEN, Band
from wltlang.diagnostics import error
from wltlang.engine.alignment import cellwise, passed_on
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.model.steps.adjust import Clip, Shift


@evaluates(Clip)
def _clip(node: Clip, engine: Engine, need: Need) -> Labelled:
    value = engine.value(node.of, need)
    low, high = (engine.value(bound, need) if bound else None for bound in (node.min, node.max))
    if low and high and (cellwise(np.subtract, (high, low), value.unit, "").values < 0).any():
        raise error("E411", "the lower bound is above the upper", node.where.of("min"), "swap them")
    if low:
        value = cellwise(np.maximum, (value, low), value.unit, "max({0}, {1})")
    return cellwise(np.minimum, (value, high), value.unit, "min({0}, {1})") if high else value


@evaluates(Shift)
def _shift(node: Shift, engine: Engine, need: Need) -> Labelled:
    def later(band: Band, delay: int = node.years) -> Band:
        return Band(*(end if abs(end) == OPEN else end + delay for end in band))

    value = engine.value(node.of, need.but(years=need.years and later(need.years, -node.years)))
    years = value.bands("year")
    if years is None:
        if "born" in value.names:
            raise error("E407", f"`{value.name}` does not vary by year", fix="shift it by period")
        return value.but(as_of=None if value.as_of is None else value.as_of + node.years)

    def trace(cell: Cell) -> Origin:
        return passed_on(value, {**cell, "year": int(cell["year"]) - node.years})

    moved = Bands("year", tuple(map(later, years.labels)), frozenset(map(later, years.runs)))
    return value.but(axes=tuple(moved if a is years else a for a in value.axes), trace=trace)
