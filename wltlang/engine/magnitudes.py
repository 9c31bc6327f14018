"""Warnings on a decrement whose figures are too high or too low for their unit, as per 1,000.

Each series (one region, sex and year) is judged alone and age by age, so that neither other series
nor the way that ages are grouped can hide a slip.
"""

import numpy as np
from numpy.typing import NDArray

from wltlang.arrays import Axis, Bands, Floats, Labelled, cell_at, describe_cell
from wltlang.bands import singles
from wltlang.diagnostics import Diagnostic, warning
from wltlang.frozen import frozen
from wltlang.model.ranges import Ages
from wltlang.model.series import Decrement
from wltlang.units import Kind, Unit

Mask = NDArray[np.bool_]

# As multiples of `_usual_death_rates`. Today's lowest mortality is about a fifth of those. Wars and
# famines pass the upper bound at young ages, but stay below a rate of `_HIGH_RATE` there.
_TOO_HIGH, _TOO_LOW = 15, 0.015
_HIGH_RATE = 0.2
_HIGH_LEVEL_RATE = 0.5  # one figure for all ages is a sketch, and may be far from any population's
_IMPOSSIBLE_RATE, _IMPOSSIBLE_BELOW_AGE = 1.5, 80
_MOST_EXITS, _MOST_MIGRANTS = 2, 1  # a person-year; some trades do turn over their staff in a year


@frozen
class _Figures:
    """A decrement at single ages, which are the last axis."""

    decrement: Decrement
    axes: tuple[Axis, ...]
    ages: Bands
    given: Floats
    yearly: Floats

    @classmethod
    def of(cls, decrement: Decrement, value: Labelled, first: int, last: int) -> "_Figures":
        ages = Bands("age", singles(first, last))
        axes = (*value.without("age"), ages)
        given = yearly = np.broadcast_to(value.onto(axes), [len(axis) for axis in axes])
        if value.unit is Unit.PROBABILITY:
            yearly = np.where(given < 1, given, np.nan)  # a certain exit is a rule, not a figure
            if value.kind is not Kind.YEARLY and (own := value.bands("age")):
                # A group's probability is, or may be, for all its years together.
                widths = np.where([band in own.groups for band in own.labels], own.widths, 1)
                yearly = yearly / Labelled((own,), widths).onto((ages,))
        return cls(decrement, axes, ages, given, yearly)

    @property
    def multiples(self) -> Floats:
        return self.yearly / _usual_death_rates(self.ages.midpoints + 0.5)

    @property
    def vary_by_age(self) -> Mask:
        highest = np.fmax.reduce(self.yearly, axis=-1, keepdims=True)
        return np.asarray(_any(self.yearly < highest * (1 - 1e-9)))

    def first(self, cells: Mask) -> tuple[str, float]:
        """The first of these cells in words, and its figure."""
        figure = float(self.given[cells][0])
        cell = describe_cell(cell_at(self.axes, cells))
        return f"`{self.decrement.where.name}` is {figure:.4g} for {cell}", figure

    def warning(self, code: str, message: str, fix: str) -> Diagnostic:
        return warning(code, message, self.decrement.where.of(self.decrement.given), fix)


def _usual_death_rates(x: Floats) -> Floats:
    """A Siler curve with a life expectancy of about 74."""
    return np.minimum(0.05 * np.exp(-2.2 * x) + 0.0004 + 0.00003 * np.exp(0.098 * x), 0.7)


def _any(cells: Mask) -> Mask:
    return np.asarray(cells.any(axis=-1, keepdims=True))


def _share(cells: Mask, among: Mask) -> Floats:
    return np.asarray(cells.sum(axis=-1, keepdims=True) / among.sum(axis=-1, keepdims=True).clip(1))


def of_magnitude(
    decrement: Decrement, value: Labelled, ages: Ages, is_all_mortality: bool
) -> list[Diagnostic]:
    """For a decrement's rates or probabilities, in a table that follows these ages."""
    if value.unit not in (Unit.RATE, Unit.PROBABILITY):
        return []
    if swapped := of_swapped_counts(decrement, value):
        return swapped
    first, last = ages.first, ages.last
    oldest = max(99, first + 10)  # later, real rates are erratic
    last, found = min(last, oldest), None
    if decrement.kind != "death":
        if value.unit is Unit.RATE:  # no probability is above 1
            found = _of_many_exits(_Figures.of(decrement, value, first, last))
        return [found] if found else []
    if _may_be_high(value, first, oldest):
        followed = _Figures.of(decrement, value, first, last)
        found = _of_high_mortality(followed, _HIGH_LEVEL_RATE)
        if not found and last < oldest:  # older ages may show what working ages cannot
            found = _of_high_mortality(_Figures.of(decrement, value, first, oldest), np.inf)
        found = found or _of_impossible_cells(followed)
    if is_all_mortality and not found:  # one cause of death among several may well be rare
        if decrement.future and (years := value.axis("year")):  # a long future may lead anywhere
            axes = (*value.without("year"), years.take([0]))
            value = value.but(axes=axes, values=value.along("year")[..., :1])
        found = _of_low_mortality(_Figures.of(decrement, value, first, last))
    return [found] if found else []


def _may_be_high(deaths: Labelled, first: int, last: int) -> bool:
    """By each age's highest figure, since judging every series can cost as much as the table."""
    others = tuple(i for i, name in enumerate(deaths.names) if name != "age")
    own = [axis for axis in deaths.axes if axis.name == "age"]
    highest = Labelled(tuple(own), np.fmax.reduce(deaths.values, axis=others, initial=0.0))
    ages = Bands("age", singles(first, last))
    far_above = np.maximum(_TOO_HIGH * _usual_death_rates(ages.midpoints + 0.5), _HIGH_RATE)
    return bool((highest.onto((ages,)) > np.minimum(far_above, _IMPOSSIBLE_RATE)).any())


def of_swapped_counts(decrement: Decrement, rates: Labelled) -> list[Diagnostic]:
    is_counted = decrement.kind == "death" and decrement.deaths
    if not is_counted or (rates.values > 1).sum() <= 3 * (rates.values <= 1).sum():
        return []
    message = "the deaths are more than the exposure at most ages"
    fix = "check that the two are not swapped, and that neither is in thousands"
    return [warning("W603", message, decrement.where.of("deaths"), fix)]


def _of_high_mortality(figures: _Figures, highest_level: float) -> Diagnostic | None:
    m = figures.yearly
    if not (m > _HIGH_RATE).any():
        return None
    multiples = figures.multiples
    high = multiples > _TOO_HIGH
    is_mostly_high = _share(high, m >= 0) > 0.5
    # A small population has no deaths at most ages, and then its other rates must be plainly wrong.
    is_mostly_high |= (high & (m > _IMPOSSIBLE_RATE)).sum(axis=-1, keepdims=True) >= 5
    limit = np.where(figures.vary_by_age, _HIGH_RATE, highest_level)
    if not (cells := is_mostly_high & high & (m > limit)).any():
        return None
    # Populations differ least at the older ages, so the last twenty tell the unit best.
    is_older = np.cumsum(high[..., ::-1], axis=-1)[..., ::-1] <= 20
    multiple = np.median(multiples[_any(cells) & high & is_older])
    factor = 100 if multiple < 170 else 1000 if multiple < 12_000 else 100_000
    found, figure = figures.first(cells)
    cause = f"the figures look to be per {factor:,}"
    fix = f"check their unit; `/ {factor}` makes this one {figure / factor:.4g}"
    if 120 < multiple < 300:  # high mortality per 100, or low mortality per 1,000
        cause = "the figures look to be per 100 or per 1,000"
        fix = "check their unit, and divide by it: `/ 100` or `/ 1000`"
    if figures.decrement.deaths:
        cause = f"the deaths look {factor:,} times too many for the exposure"
        fix = f"check their units; `* {factor}` on the exposure makes this {figure / factor:.4g}"
    return figures.warning("W410", f"{found}, far above human mortality: {cause}", fix)


def _of_impossible_cells(figures: _Figures) -> Diagnostic | None:
    cells = (figures.yearly > _IMPOSSIBLE_RATE) & (figures.ages.firsts < _IMPOSSIBLE_BELOW_AGE)
    if not cells.any():
        return None
    message = f"{figures.first(cells)[0]}, so nearly everyone dies there"
    fix = "if this figure is per 1,000, divide it; if it rests on few people, pool the ages"
    return figures.warning("W410", message, fix)


def _of_low_mortality(figures: _Figures) -> Diagnostic | None:
    positive = figures.yearly > 0
    low = positive & (figures.multiples < _TOO_LOW)
    cells = low & (_share(low, positive) > 0.5)
    if not cells.any() or not (cells := cells & figures.vary_by_age).any():
        return None
    cause = "the figures look to have been divided once too often"
    fix = "check their unit, and any `/ 100` or `/ 1000`; a cell with `%` is divided as it is read"
    if figures.decrement.deaths:
        cause, fix = "the deaths look to be in thousands", "if so, multiply them: `* 1000`"
    message = f"{figures.first(cells)[0]}, far below human mortality: {cause}"
    return figures.warning("W411", message, fix)


def _of_many_exits(figures: _Figures) -> Diagnostic | None:
    size = abs(figures.yearly)
    many = size > (_MOST_MIGRANTS if figures.decrement.kind == "net_migration" else _MOST_EXITS)
    if not many.any() or not (cells := many & (_share(many, size > 0) > 0.2)).any():
        return None
    message = (
        f"{figures.first(cells)[0]}, in moves a person a year: it looks to be per 100 or 1,000"
    )
    fix = "check the unit, and divide by it: `/ 100` or `/ 1000`"
    if figures.decrement.deaths:
        fix = "if the exposure is in thousands, multiply it: `* 1000`"
    return figures.warning("W410", message, fix)
