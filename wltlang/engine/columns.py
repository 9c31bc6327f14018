"""What a file shows about a column, beyond its figures."""

import re

import numpy as np

from wltlang.arrays import Bands, Cell, Labelled, Origin
from wltlang.bands import Band
from wltlang.data.request import Dataset
from wltlang.engine.dates import dated, dates_for
from wltlang.engine.gaps import stated_starts
from wltlang.model.data import Column
from wltlang.model.ranges import Ages
from wltlang.units import Kind, Unit

# A life table's columns by their usual headings, without punctuation, and without the n of `nLx`.
_LIFE_TABLE = {
    "qx": Kind.OVER_GROUP,
    "px": Kind.SURVIVAL,
    "dx": Kind.TOTAL,
    "Lx": Kind.TOTAL,
    "lx": Kind.AT_FIRST_AGE,
    "Tx": Kind.AT_FIRST_AGE,
    "ex": Kind.AT_FIRST_AGE,
}
_WITH_WIDTH = re.compile(r"(?:n|5)([qpdL])x|([qpdL])xn")
_LIFE_TABLE_FORMATS = ("hmd", "wpp")


def with_facts(found: Dataset, name: str, node: Column) -> Labelled:
    column = _in_stated_groups(found.columns[name], node.data.ages)
    if period := re.fullmatch(r"(\d{4})-(\d{4})", found.constants.get("year", "")):
        column = dated(column, dates_for(Band(*map(int, period.groups()))))
    ages = column.bands("age")
    if ages is None:
        return column
    if ages.groups or stated_starts(ages):
        column = column.knowing(kind=_kind(found, name, ages))
    if (unknown := found.unknown_age.get(name)) and (column.values > 1).any():
        known = np.nansum(column.values, axis=-1)
        rest = column.without("age")
        per_known = np.where(known > 0, np.nan_to_num(unknown.onto(rest)) / known, 0.0)
        label = f"{node.data.where.name}.{name}"
        left_out = Labelled(rest, per_known, name=label, span=node.where.span)
        column = column.knowing(unknown_age=left_out)
    return column


def _in_stated_groups(column: Labelled, stated: Ages | None) -> Labelled:
    """With `ages = 0, 1, 5..85 step 5`, a file's ages 0, 1, 5… are the first of those groups."""
    own = column.bands("age")
    if stated is None or own is None or own.closed_groups:
        return column
    groups = {group.first: group for group in stated.groups() if group.is_finite}
    if not any(group.width > 1 for group in groups.values()):
        return column
    if not all(band.first in stated.points for band in own.labels):
        return column
    if len(stated.points) > 1 and not stated.is_open and stated.last == stated.points[-1]:
        last, before = stated.points[-1], stated.points[-2]
        groups[last] = Band(last, 2 * last - before - 1)  # as wide as the one before
    ages = Bands("age", tuple(groups.get(band.first, band) for band in own.labels))

    def trace(cell: Cell) -> Origin:
        index = ages.index(cell["age"])
        return column.trace({**cell, "age": ages.label(index)} if index >= 0 else cell)

    return column.but(axes=(*column.without("age"), ages), trace=trace)


def _kind(found: Dataset, name: str, ages: Bands) -> Kind:
    symbols = {one: _symbol(found.headings.get(one, one)) for one in found.columns}
    symbol, has_width = symbols[name]
    is_life_table = found.format in _LIFE_TABLE_FORMATS or any(
        other != symbol and other in ("lx", "Lx", "Tx", "ex", "dx") for other, _ in symbols.values()
    )
    column = found.columns[name]
    kind = _LIFE_TABLE.get(symbol, Kind.UNKNOWN) if has_width or is_life_table else Kind.UNKNOWN
    if kind is Kind.UNKNOWN and is_life_table and column.unit is Unit.PROBABILITY:
        kind = Kind.OVER_GROUP
    if kind.spans_group and not ages.closed_groups and not stated_starts(ages):
        return Kind.UNKNOWN
    others = (other for one, other in found.columns.items() if one != name)
    if kind is Kind.UNKNOWN and any(_follows_from(column, other, ages) for other in others):
        return Kind.OVER_GROUP
    return kind


def _symbol(heading: str) -> tuple[str, bool]:
    """`q(x,n)` is `qx`, with a width. The symbol may stand after its name, as agencies print it."""
    for word in re.split(r"[\s-]+", heading):
        bare = re.sub(r"[(),_]", "", word.replace("ₙ", "n").replace("ₓ", "x"))
        if wide := _WITH_WIDTH.fullmatch(bare) or _WITH_WIDTH.fullmatch(bare.lower()):
            return f"{wide.group(1) or wide.group(2)}x", True
        for symbol in (bare, bare.lower(), bare.capitalize()):
            if symbol in _LIFE_TABLE:
                return symbol, False
    return "", False


def _follows_from(column: Labelled, other: Labelled, ages: Bands) -> bool:
    """Whether a column is nqx of a life table whose survivors, or death rates, are `other`."""
    wide = np.flatnonzero((ages.is_group & (ages.widths >= 4))[:-1])
    if len(wide) < 2 or other.values.shape != column.values.shape or (column.values > 1).any():
        return False
    q, here, after = column.values[..., wide], other.values[..., wide], other.values[..., wide + 1]
    for implied in (1 - after / here, -np.expm1(-ages.widths[wide] * here)):
        is_known = (q > 0) & (q < 1) & np.isfinite(implied)
        if is_known.any() and np.isclose(implied, q, rtol=0.05)[is_known].mean() > 0.9:
            return True
    return False
