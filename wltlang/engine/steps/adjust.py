"""`clip`, `shift`, `fill` and `extend_years`."""

import numpy as np

from wltlang.arrays import Bands, Cell, Input, Labelled, Origin, joined, pieces, shape_of, whole
from wltlang.bands import OPEN, Band
from wltlang.diagnostics import error
from wltlang.engine.alignment import aligned, cellwise, governed, passed_on
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.model.steps.adjust import Clip, ExtendYears, Fill, Shift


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
    name = node.over

    def later(band: Band, delay: int = node.years) -> Band:
        return Band(*(end if abs(end) == OPEN else end + delay for end in band))

    if name == "year" and need.years:
        need = need.but(years=later(need.years, -node.years))
    value = engine.value(node.of, need)
    own = value.bands(name)
    if own is None:
        if name == "age" or "born" in value.names:
            raise error("E407", f"`{value.name}` does not vary by {name}", fix="remove this step")
        return value.but(as_of=None if value.as_of is None else value.as_of + node.years)

    def trace(cell: Cell) -> Origin:
        return passed_on(value, {**cell, name: int(cell[name]) - node.years})

    moved = Bands(name, tuple(map(later, own.labels)), frozenset(map(later, own.runs)))
    shifted = value.but(axes=tuple(moved if a is own else a for a in value.axes), trace=trace)
    axes = joined(shifted.axes, [whole(name)])  # no age below zero
    return shifted.but(axes=axes, values=aligned(shifted, axes))


@evaluates(Fill)
def _fill(node: Fill, engine: Engine, need: Need) -> Labelled:
    value, rest = engine.value(node.of, need), engine.value(node.value, need)
    ages = value.bands("age")
    widened = (*value.without("age"), pieces([ages, whole("age")])) if ages else value.axes
    axes = governed(widened, rest.axes)
    shape_of(axes)
    own = aligned(value, axes)

    def trace(cell: Cell) -> Origin:
        return passed_on(rest if np.isnan(value.at(cell)) else value, cell)

    values = np.where(np.isnan(own), aligned(rest, axes), own)
    return value.but(axes=axes, values=values, trace=trace)


@evaluates(ExtendYears)
def _extend_years(node: ExtendYears, engine: Engine, need: Need) -> Labelled:
    value = engine.value(node.of, need)
    years = value.bands("year")
    if not years or years.labels[-1].is_open:
        return value
    last = years.labels[-1].last
    ever_after = Band(last + 1, OPEN)
    axis = Bands("year", (*years.labels, ever_after), years.runs | {ever_after})

    def trace(cell: Cell) -> Origin:
        if int(cell["year"]) <= last:
            return passed_on(value, cell)
        held = Input(value, {**cell, "year": last})
        return Origin("projected", f"{{0}}, held from {last}", (held,))

    values = value.along("year")[..., [*range(len(years)), -1]]
    return value.but(axes=(*value.without("year"), axis), values=values, trace=trace)
