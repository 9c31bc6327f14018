"""Numbers as people write them, and the marks that stand for a missing one."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wltlang.arrays import Floats
from wltlang.data.labels.vocabulary import meaning
from wltlang.data.labels.words import clean
from wltlang.patterns import pattern_of

_MISSING = pattern_of(
    r"|[.…]+|[-–—―]+|\*+|[/?xfcs·•×]|(:|\.\.)( ?[a-z@]{1,4})?|n[./]?[ad]\.?"
    r"|<na>|\[[a-z]\]|\([a-z]{1,2}\)|#[a-z/0]+[!?]?|< ?\d+",
    re.I,
)
_NUMBER = pattern_of(
    r"(?P<sign>[-+−–]?)(?:[$€£¥₹] ?)?(?P<digits>[.,]?\d[\d.,'’ ]*?)(?P<power>[eE][-+]?\d+)?"
    r" ?(?P<unit>[%‰$€£¥₹]?)"
    r"(?: [bcdefimnprsuz]{1,4}| ?[A-Epre]| ?[*†⁰¹²³⁴⁵⁶⁷⁸⁹]+| ?\([a-z]\)| ?\[[a-z]\])?",  # a flag
    re.A,
)
_FORMS = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}([,'’ ]\d{3})+|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}([.'’ ]\d{3})+)(,\d+)?"),
}
_NOT_PLAIN = pattern_of(r"[^0-9.eE+\n -]")
_SURE_POINT = pattern_of(r"\.(?!\d{3}\b)|\b0\.|\d{4}\.")
_POWERS = {"%": -2, "‰": -3}


class Reading(NamedTuple):
    """What a cell is worth with a decimal point and with a decimal comma, where it can be read."""

    point: float | None
    comma: float | None
    scaled: bool  # by a `%` of its own


class UnreadableError(ValueError):
    def __init__(self, index: int, ambiguous: bool) -> None:
        super().__init__(index)
        self.index, self.ambiguous = index, ambiguous


def is_missing(text: str) -> bool:
    if _MISSING.fullmatch(text):
        return True
    return len(text) < 20 and text[0].isalpha() and meaning("missing", text) is not None


@lru_cache(maxsize=1 << 14)
def reading(text: str) -> Reading | None:
    if len(text) > 60 or not (match := _NUMBER.fullmatch(text)):
        return None
    sign = "-" if match["sign"] not in "+" else ""
    power = int((match["power"] or "e0")[1:]) + _POWERS.get(match["unit"], 0)
    values: list[float | None] = []
    for mark, form in _FORMS.items():
        digits = re.sub(rf"[^\d{mark}]", "", match["digits"]).replace(",", ".")
        value = float(f"{sign}{digits}e{power}") if form.fullmatch(match["digits"]) else math.inf
        values.append(value if math.isfinite(value) else None)
    point, comma = values
    return None if values == [None, None] else Reading(point, comma, match["unit"] in _POWERS)


def proves_a_point(number: str) -> bool:
    return bool(_SURE_POINT.search(number))


def is_number(text: str) -> bool:
    return reading(text) is not None


class Figures:
    """The distinct cells of a column, read as far as they can be without knowing the locale."""

    def __init__(self, texts: Sequence[str]) -> None:
        self.scaled: NDArray[np.bool_] = np.zeros(len(texts), dtype=bool)
        self.marks: set[str] = set()  # the decimal marks that some cell proves
        self._texts = texts
        self._either: dict[int, Reading] = {}  # `1,234` and `1.234`
        self._values = self._plain(texts)
        if self._values is None:
            self._values = np.array([self._read(i, text) for i, text in enumerate(texts)])

    def _plain(self, texts: Sequence[str]) -> Floats | None:
        """Most columns hold nothing but bare numbers, which NumPy reads at once."""
        joined = "\n".join(texts)
        mark = "," if "," in joined and "." not in joined else "."
        joined = joined.replace(mark, ".")
        sure = bool(_SURE_POINT.search(joined.replace("\n.\n", "\n").strip(".")))
        if _NOT_PLAIN.search(joined) or ("." in joined and not sure):
            return None
        bare = [text.replace(mark, ".") if text not in ("", ".") else "nan" for text in texts]
        try:
            values = np.array(bare, dtype=np.float64)
        except ValueError:
            return None
        if np.isinf(values).any():
            return None
        self.marks = {mark} if sure else set()
        return values

    def _read(self, index: int, raw: str) -> float:
        if not (found := reading(text := clean(raw))):
            if is_missing(text):
                return math.nan
            raise UnreadableError(index, ambiguous=False)
        self.scaled[index] = found.scaled
        if found.point is None or found.comma is None:
            self.marks.add("," if found.point is None else ".")
        elif found.point != found.comma:
            self._either[index] = found
        value = found.comma if found.point is None else found.point
        assert value is not None
        return value

    def _mark_by_lengths(self) -> str | None:
        """`2.840` beside `977` has thousands: decimals are either all padded or all trimmed."""
        either = [clean(self._texts[index]) for index in self._either]
        bare = [text for text in map(clean, self._texts) if text.isdecimal() and text != "0"]
        signs = {text[-4] for text in either}
        is_padded = any(text.endswith("0") for text in either)
        if len(either) < 10 or len(bare) < 3 or len(signs) > 1 or max(map(len, bare)) > 3:
            return None
        return {".": ",", ",": "."}.get(signs.pop()) if is_padded else None

    def values(self, mark: str | None, usual: Sequence[str]) -> Floats:
        """The numbers, given the decimal mark. Without one, `usual` are the marks to trust.

        In a comma-separated file, `1.234` has decimals and `1,234` thousands: both are usual.
        """
        assert self._values is not None
        values = self._values.copy()
        if mark is None and not usual:
            mark = self._mark_by_lengths()
        for index, found in self._either.items():
            if mark is None and not any(sign in self._texts[index] for sign in usual):
                raise UnreadableError(index, ambiguous=True)
            values[index] = found.comma if mark == "," else found.point
        return values
