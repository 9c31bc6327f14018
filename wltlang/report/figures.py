"""Numbers and labels as a reader sees them."""

import math
from dataclasses import dataclass

import numpy as np

from wltlang.arrays import Floats
from wltlang.model.table import Symbol
from wltlang.units import Unit

_SIGNIFICANT = 4
_ALIKE = 1e3  # figures within this ratio of each other share their decimals
_FRACTIONS = (Unit.SHARE, Unit.PERCENT, Unit.POINTS)


@dataclass(frozen=True)
class Style:
    """How one measure is written. Without `places`, each figure gets four significant digits."""

    places: int | None = None
    suffix: str = ""  # `%` and ` pp` both show a fraction times 100

    def __call__(self, value: float) -> str:
        if math.isnan(value):
            return ""
        shown = value * 100 if self.suffix else value
        if self.places is None and shown and not 1e-6 <= abs(shown) < 1e15:
            return f"{shown:.{_SIGNIFICANT - 1}e}{self.suffix}"
        return f"{shown:z,.{self.places_of(value)}f}{self.suffix}"

    def places_of(self, value: float) -> int:
        if self.places is not None:
            return self.places
        shown = value * 100 if self.suffix else value
        return 0 if float(shown).is_integer() else _places_for(abs(shown))


def _places_for(size: float) -> int:
    return max(0, _SIGNIFICANT - 1 - math.floor(math.log10(size))) if math.isfinite(size) else 0


def style_of(symbol: Symbol, values: Floats, places: int | None = None) -> Style:
    """Shares are shown as percentages. `places` are the user's, and count in what is shown."""
    suffix = "" if symbol.unit not in _FRACTIONS else " pp" if symbol.unit is Unit.POINTS else "%"
    if places is not None:
        return Style(places, suffix)
    if symbol.decimals is not None:
        return Style(max(0, symbol.decimals - 2) if suffix else symbol.decimals, suffix)
    sizes = np.abs(values[np.isfinite(values) & (values != 0)]) * (100 if suffix else 1)
    if not len(sizes) or (sizes == sizes.round()).all():
        return Style(0, suffix)
    if sizes.max() > _ALIKE * sizes.min() or sizes.max() < 1e-6:
        return Style(None, suffix)
    # The smallest keeps two significant digits.
    return Style(max(_places_for(sizes.max()), _places_for(sizes.min()) - 2), suffix)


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
    is_word = first.replace("-", "").isalpha() and first not in ("e", "ewl", "enl", "ewf", "enf")
    return text[:1].upper() + text[1:] if is_word else text


def heading_of(name: str) -> str:
    """A block's name in place of the title that it lacks."""
    words = name.replace("_", " ").strip() or name
    return words[:1].upper() + words[1:] if len(words) > 1 else words
