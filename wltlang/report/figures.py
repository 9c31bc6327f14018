"""Numbers and labels as a reader sees them."""

import math
import re

import numpy as np

from wltlang.arrays import Floats
from wltlang.frozen import frozen
from wltlang.model.table import Symbol, Table
from wltlang.model.tables.life import Life, WorkingLife
from wltlang.units import Unit

_SIGNIFICANT = 4
_ALIKE = 1e3  # figures within this ratio of each other share their decimals
_LARGEST_IN_FULL = 1e16
_LARGEST_PERCENTAGE = 2  # a formula that gives more took a part of a size: `1_000 * 50%`
_FRACTIONS = (Unit.SHARE, Unit.PERCENT, Unit.POINTS)


@frozen
class Style:
    """How one measure is written. Without `places`, each figure gets four significant digits."""

    places: int | None = None
    suffix: str = ""  # `%` and ` pp` both show a fraction times 100
    in_millions: bool = False
    separator: str = ","  # of thousands

    def __call__(self, value: float) -> str:
        if math.isnan(value):
            return ""
        if self.in_millions:
            return f"{value / 1e6:z,.1f} M"
        shown = value * 100 if self.suffix else value
        if self.places is None and shown and not 1e-6 <= abs(shown) < _LARGEST_IN_FULL:
            return f"{shown:.{_SIGNIFICANT - 1}e}{self.suffix}"
        places = self.places
        if places is None:
            places = 0 if float(shown).is_integer() else _places_for(abs(shown))
        return f"{shown:z{self.separator}.{places}f}{self.suffix}"


def _places_for(size: float) -> int:
    return max(0, _SIGNIFICANT - 1 - math.floor(math.log10(size))) if math.isfinite(size) else 0


def style_of(symbol: Symbol, values: Floats, places: int | None = None) -> Style:
    """Shares are shown as percentages. `places` are the user's, and count in what is shown."""
    suffix = "" if symbol.unit not in _FRACTIONS else " pp" if symbol.unit is Unit.POINTS else "%"
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    is_formula = symbol.decimals is None
    if is_formula and symbol.unit is Unit.PERCENT and (sizes > _LARGEST_PERCENTAGE).any():
        suffix = ""
    if symbol.unit is Unit.NUMBER and symbol.decimals == 0:  # a year or an age
        return Style(0, separator="")
    if places is not None:
        return Style(places, suffix)
    sizes = sizes * (100 if suffix else 1)
    if len(sizes) and sizes.max() >= _LARGEST_IN_FULL:
        return Style(None, suffix)
    if len(sizes) and not suffix and sizes.max() >= 1e9 and sizes.min() >= 1e7:
        return Style(0, in_millions=True)
    if symbol.decimals is not None:
        return Style(max(0, symbol.decimals - 2) if suffix else symbol.decimals, suffix)
    if not len(sizes) or (sizes == sizes.round()).all():
        return Style(0, suffix)
    if sizes.max() > _ALIKE * sizes.min() or sizes.max() < 1e-6:
        return Style(None, suffix)
    # The smallest keeps two significant digits.
    return Style(max(_places_for(sizes.max()), _places_for(sizes.min()) - 2), suffix)


def as_quoted(table: Table, measure: str) -> Symbol:
    """A measure's symbol. The field quotes dependency ratios per hundred."""
    symbol = table.offered()[measure]
    is_ratio = table.word == "dependency"
    return Symbol(symbol.meaning, Unit.PERCENT, symbol.decimals) if is_ratio else symbol


def is_in_years(table: Table, measure: str) -> bool:
    if table.word == "multistate":
        return measure in ("e", "sd", "median")
    return isinstance(table, Life) and measure in ("e", "median", "ewl", "enl", "ewf", "enf")


def at_exact_age(text: str) -> str:
    """An expectancy in the row `60-64` is that at 60."""
    return re.sub(r"\b([Aa]ge \d+)(-\d+|\+)", r"\1", text)


def ordinal(label: str) -> str:
    last = "" if "." in label or label[-2:-1] == "1" else label[-1:]
    return label + {"1": "st", "2": "nd", "3": "rd"}.get(last, "th")


def short_label(axis: str, label: str) -> str:
    """A label under the name of its axis."""
    if axis == "sex":
        return label.capitalize()
    return ordinal(label) if axis == "percentile" and label else label


def full_label(axis: str, label: str) -> str:
    """A label that stands alone: `born 1956`, `95th percentile`."""
    if axis == "percentile" and label:
        return f"{ordinal(label)} percentile"
    return label if axis in ("sex", "year", "measure") or not label else f"{axis} {label}"


def sentence(text: str) -> str:
    """With a capital, unless it opens with a symbol or a name from the spec."""
    first = text.split(" ")[0].rstrip(",")
    is_word = (
        first.replace("-", "").isalpha() and first.islower() and first not in WorkingLife.symbols
    )
    return text[:1].upper() + text[1:] if is_word else text
