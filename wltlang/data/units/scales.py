"""Units that a file states: `%`, `per 100 000`, `thousands`, `THS_PER`."""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from wltlang.arrays import Floats
from wltlang.data.labels.words import plain
from wltlang.units import Unit


class Scale(NamedTuple):
    power: int = 0  # of ten, to multiply by
    unit: Unit = Unit.UNKNOWN


PERCENT = Scale(-2, Unit.SHARE)

_PER_CENT = r"%|per ?cent(age)?s?|pourcentage|pour cent|prozent"
_TIMES = {"k": 3, "thousand": 3, "mille": 3, "mil": 3, "tausend": 3, "tsd": 3, "lakh": 5}
_TIMES |= {"million": 6, "mio": 6, "mn": 6}
_PER = re.compile(
    r"\b(?:per|pour|je|pro|por)\s(?=1\W?00|10?\s?[a-z])((?>10*(?:[\s,.'’]000?\b)*))"
    rf"(?:\s?({'|'.join(_TIMES)})s?\b|(?<=00))(?![,.'’]?\d|[a-z]\b)"
)
_SO_MANY_PER_CENT = re.compile(r"(?<!\S)\d{1,3}([.,]\d+)?\s?%$")  # `top 10%` states no unit
_PEOPLE = r"persons?|people|personnes|personen|per|ps"
_WHOLE_CELL = (
    (rf"({_PER_CENT})( of .*)?|pc|pt|(pc|pt)_\w+", PERCENT),
    (r"‰|per (thousand|mille)", Scale(-3)),
    (rf"ths_per|thousand ({_PEOPLE})|({_PEOPLE}) in thousands", Scale(3, Unit.COUNT)),
    (r"thousands?|ths|milliers|tausend|x ?1[ ,.]?000|'?000'?s|'000", Scale(3)),
    (r"millions?|mio|x ?1[ ,.]?000[ ,.]?000", Scale(6)),
    (_PEOPLE, Scale(0, Unit.COUNT)),
    (r"number|nr|nombre|anzahl|ziffer|years|yr|jahre|annees|units|unites|dollars", Scale()),
)
_MULTIPLIERS = {
    word: power
    for words in (
        "units,tens,hundreds,thousands,tens of thousands,hundreds of thousands,millions,"
        "tens of millions,hundreds of millions,billions",
        "unites,dizaines,centaines,milliers,dizaines de milliers,centaines de milliers,millions,"
        "dizaines de millions,centaines de millions,milliards",
        "",
    )
    for power, word in enumerate(words.split(","))
}
_BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]")
_TRAILING = re.compile(
    rf"[ ,_]*(?:\b(?:in|en) )?%$|^% ?|,? (?:in|en) ({_PER_CENT}|thousands)$", re.I
)


def _per(match: re.Match[str]) -> Scale:
    return Scale(-match[1].count("0") - _TIMES.get(match[2], 0))


@lru_cache(maxsize=1024)
def scale_of(cell: str) -> Scale | None:
    """What a cell says that holds a unit and nothing else."""
    text = re.sub(r"^(in|en) ", "", plain(cell).strip("()[] "))
    if match := _PER.match(text):
        return _per(match)
    return next((scale for pattern, scale in _WHOLE_CELL if re.fullmatch(pattern, text)), None)


def multiplier(cell: str) -> Scale:
    """A cell that can only be a multiplier: `3` or `thousands`. Raises ValueError otherwise."""
    text = plain(cell)
    if re.fullmatch(r"-?1?\d([.,]0+)?", text, re.A):
        return Scale(int(re.split("[.,]", text)[0]))
    if text not in _MULTIPLIERS:
        raise ValueError(cell)
    return Scale(_MULTIPLIERS[text])


def split_scale(heading: str) -> tuple[str, Scale | None]:
    """A heading without its unit, and the unit. In `income_thousands` it is part of the name."""
    for bracket in _BRACKETS.finditer(heading):
        if scale := scale_of(bracket[1]):
            return heading.replace(bracket[0], ""), scale
    if match := _PER.search(heading.lower()):
        return heading[: match.start()].strip(" ,("), _per(match)
    if not _SO_MANY_PER_CENT.search(heading) and (match := _TRAILING.search(heading)):
        return heading.replace(match[0], ""), scale_of(match[1] or "%")
    return heading, None


def scale_in_title(title: str) -> Scale | None:
    """`Population (thousands)`, `Unit: percent`; but not `at 2.3% interest` or `at 3%`."""
    if re.search(r"\d ?%$", title):
        return None
    stated = re.fullmatch(r"(?:units?(?: of measure)?:? )?(.*)", title, re.I | re.S)
    return (scale_of(stated[1]) if stated else None) or split_scale(title)[1]


def rescaled(values: Floats, powers: int | np.ndarray) -> Floats:
    """`values` times ten to the `powers`, as if typed so: 31.6% is exactly the number 0.316."""
    if not np.any(powers):
        return values
    with np.errstate(over="ignore", invalid="ignore"):
        # Most figures have few decimals: as whole numbers, one exact division rounds them once.
        whole = np.round(values * 1e6)
        short = (whole / 1e6 == values) & (np.abs(whole) < 2**53)
        shift = np.where(short, powers - 6, powers)
        start = np.where(short, whole, values)
        return np.where(shift < 0, start / 10.0 ** np.abs(shift), start * 10.0 ** np.abs(shift))
