"""A value in a place that takes one unit: what that settles, and the range that it must keep."""

import numpy as np
from numpy.typing import NDArray

from wltlang import units
from wltlang.arrays import Cell, Labelled, Origin, cell_at, describe_cell
from wltlang.diagnostics import Span, error, warning
from wltlang.engine.cutting import passed_on, refuse_copied_totals, trusted
from wltlang.engine.evaluator import Engine, Need
from wltlang.engine.probabilities import closed
from wltlang.model.values import Value
from wltlang.units import Kind, Unit, UnitError

_BOUNDS = {
    Unit.SHARE: (0.0, 1.0),
    Unit.PROBABILITY: (0.0, 1.0),
    Unit.RATE: (0.0, np.inf),
    Unit.COUNT: (0.0, np.inf),
    Unit.EXPOSURE: (0.0, np.inf),
}
_ROUNDING = 1e-12  # 3% - 3 pp may miss zero by this much, and is zero
_FEW_OF_UNKNOWN_AGE = 0.001  # as a share of the rest: a hundredth of a year of life expectancy


def in_unit(
    node: Value, unit: Unit, engine: Engine, need: Need, span: Span | None, signed: bool = False
) -> Labelled:
    """A value in a place that takes `unit`. `signed` allows negative ones, as in net migration.

    A figure that was typed or read and is out of range is an error at once. One that a formula
    or an extension gives at some age is an error only where a table needs it.
    """
    need = need.but(unit=unit)
    value = engine.value(node, need)
    try:
        units.require(value.unit, unit)
    except UnitError as problem:
        raise error("E301", problem.message, span, problem.fix) from None
    value = _used_as(value, need)
    warn_of_unknown_ages(value, engine)
    if signed or _within_bounds(value):
        return value
    stated = _used_as(engine.value(node, need.but(fill=False)), need)
    if (outside := _outside(stated)).any():
        cell = cell_at(stated.axes, outside)
        gap, fix = _complaint(stated, cell)
        where = f" for {describe_cell(cell)}" if cell else ""
        related = [(_row_of(stated, cell), "from this row")]
        raise error("E303", f"{gap}{where}", span, fix, related=related)
    return bounded(value, span)


def _used_as(value: Labelled, need: Need) -> Labelled:
    if need.unit is Unit.PROBABILITY:
        lost = value.facts.copied
        value = trusted(value) if lost and lost.highest > 1 and value.kind.is_probability else value
        kind = value.kind if value.kind.is_probability else Kind.UNKNOWN
        closing_age = value.facts.closing_age if need.of_deaths else None
        return closed(value.but(unit=need.unit).knowing(kind=kind), closing_age)
    if need.unit.adds_up:
        refuse_copied_totals(value, "counted")
        kind = Kind.UNKNOWN  # the unit says it
    elif need.unit is Unit.AMOUNT and value.kind.is_of_whole_group and not value.unit.adds_up:
        kind = value.kind
    else:
        kind = Kind.HOLDS
    return trusted(value).but(unit=need.unit).knowing(kind=kind, closing_age=None)


def warn_of_unknown_ages(value: Labelled, engine: Engine) -> None:
    left_out = value.facts.unknown_age
    if left_out and (most := np.fmax.reduce(left_out.values, None)) >= _FEW_OF_UNKNOWN_AGE:
        share = f"{'up to ' * (left_out.values.size > 1)}{most / (1 + most):.1%}"
        message = f"{share} of `{left_out.name or value.name}` are of unknown age, and are left out"
        fix = "share them among the known ages: add `|> spread_unknown_ages` to that column"
        engine.warn(warning("W590", message, left_out.span or value.span, fix))


def _within_bounds(value: Labelled) -> bool:
    low, high = _BOUNDS.get(value.unit, (-np.inf, np.inf))
    return not ((value.values < low).any() or (value.values > high).any())


def _outside(value: Labelled) -> NDArray[np.bool_]:
    low, high = _BOUNDS[value.unit]
    return (value.values < low - _ROUNDING) | (value.values > high + _ROUNDING)


def _complaint(value: Labelled, cell: Cell) -> tuple[str, str]:
    found, noun = value.at(cell), value.unit.with_article
    if _BOUNDS[value.unit][1] > 1:
        return (
            f"{noun} cannot be negative, but is {found:.6g}",
            "correct it, or use `clip(min = 0)`",
        )
    fix = "correct it, or bound it with `clip(min = 0%, max = 100%)`"
    if (highest := np.nanmax(value.values)) > 100:
        fix = "if these are per 1,000 or per 100,000, divide them by that, as in `/ 1000`"
    elif highest > 1.5:
        fix = "if these are percentages, divide them: `/ 100`"
        fix += "; if per 1,000, `/ 1000`" * (value.unit is Unit.PROBABILITY)
    return f"{noun} must be from 0% to 100%, but is {found:.6g} ({found * 100:.6g}%)", fix


def _row_of(value: Labelled, cell: Cell) -> Span | None:
    """The data row behind a cell, where it rests on just one value."""
    origin = value.trace(cell)
    while len(origin.inputs) == 1:
        value, cell = origin.inputs[0]
        origin = value.trace(cell)
    return origin.span if origin.how == "observed" else None


def bounded(value: Labelled, span: Span | None) -> Labelled:
    """Cells out of range become gaps, which say what they were."""
    if _within_bounds(value):
        return value
    result = np.where(_outside(value), np.nan, value.values.clip(*_BOUNDS[value.unit]))

    def trace(cell: Cell) -> Origin:
        if np.isnan(value.at(cell)) or not np.isnan(kept.at(cell)):
            return passed_on(value, cell)
        gap, fix = _complaint(value, cell)
        return Origin("projected", span=value.trace(cell).span or span, gap=gap, fix=fix)

    kept = value.but(values=result, trace=trace)
    return kept
