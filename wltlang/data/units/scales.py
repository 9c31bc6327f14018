"""Units that a file states: `%`, `per 100 000`, `thousands`, `THS_PER`."""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from wltlang.arrays import Floats
from wltlang.data.labels.vocabulary import translated
from wltlang.data.labels.words import clean, plain, unmarked
from wltlang.patterns import pattern_of
from wltlang.units import Unit


class Scale(NamedTuple):
    power: int = 0  # of ten, to multiply by
    unit: Unit = Unit.UNKNOWN
    is_number: bool = False  # of things that are not named, as with `NR` or `thousands`


PERCENT = Scale(-2, Unit.SHARE)

_POWERS = {"hundred": 2, "thousand": 3, "myriad": 4, "lakh": 5, "million": 6, "billion": 9}
_TIMES = "|".join(_POWERS)
# `100 000`, `100k`, `10 thousand`, `million`; but not `10 years`, `100m` or `100,500`.
_MANY = (
    rf"(?:(?P<digits>(?>10*(?:[\s,.'’]000?\b)*))(?:\s?(?P<word>k|{_TIMES})\b|(?<=00))"
    rf"|(?P<words>(?:{_TIMES})(?: (?:{_TIMES}))?)\b)(?![,.'’]?\d|[a-z]\b)"
)
_PER = pattern_of(rf"(?:\bper\s|(?<=[a-z ])/\s?(?=1\W?00)){_MANY}")
_PER_AFTER = pattern_of(rf"(?<![\d,.]){_MANY} (?:persons )?for\b")  # as Japanese and Korean put it
_MULTIPLE = pattern_of(rf"(?<![\w,.]){_MANY}")
_SO_MANY_PER_CENT = pattern_of(r"(?<!\S)\d{1,3}([.,]\d+)?\s?%$")  # `top 10%` states no unit
_CODES = (
    (r"pc|pt|(pc|pt)_\w+", PERCENT),
    (r"‰|p_thab|10p3hb", Scale(-3)),
    (r"p_hthab|10p5hb", Scale(-5)),
    (r"p_mhab", Scale(-6)),
    (r"ths_per", Scale(3, Unit.COUNT)),
    (r"['’]?000['’]?s?|1[ ,.]?000['’]?s|ths_\w+", Scale(3)),
    (r"mio_\w+", Scale(6)),
    (r"per", Scale(0, Unit.COUNT)),
)
_MULTIPLIERS = {"": 0, "number": 0, "tens": 1, "dizaines": 1, "centaines": 2}
_BRACKETS = pattern_of(r"\s*[(\[【〔]([^()\[\]【】]*)[)\]】〕]")
_PREPOSITION = r"(?:in|en|em|i|w|v)"


def _english(text: str) -> str:
    text = clean(text[:400])
    return translated("unit", text) if re.search(r"[^\W\d_]", text) else text


def _power(match: re.Match[str]) -> int:
    words = (match["word"] or match["words"] or "").replace("k", "thousand", match["word"] == "k")
    return (match["digits"] or "").count("0") + sum(_POWERS[word] for word in words.split())


def _per(text: str) -> Scale | None:
    match = _PER.search(text) or _PER_AFTER.search(text)
    return Scale(-_power(match)) if match else None


def _counted(power: int, words: list[str]) -> Scale:
    if "persons" in words:
        return Scale(power, Unit.COUNT)
    return Scale(power, is_number=power > 0 or "number" in words)


@lru_cache(maxsize=1024)
def scale_of(cell: str) -> Scale | None:
    """What a cell says that holds a unit and nothing else."""
    bare = plain(cell).strip("()[] ")
    for pattern, scale in _CODES:
        if re.fullmatch(pattern, re.sub(r"^in ", "", bare)):
            return scale
    text = re.sub(r"^unit ?:? ?", "", _english(unmarked(cell))).strip("()[]:×*., ")
    if re.fullmatch(r"(plain |number |other )?(per|/).*|.* for", text) and (per := _per(text)):
        return per
    if re.fullmatch(r"%|percent", text) or re.match(r"(%|per ?cent(age)?s?) of ", bare):
        return PERCENT
    multiple = _MULTIPLE.search(text)
    if multiple and not (multiple["word"] or multiple["words"]) and _power(multiple) not in (3, 6):
        return None  # a life table's radix, perhaps
    words = re.findall(r"[^\s.,]+", text.replace(multiple[0], "") if multiple else text)
    known = set(words) <= {"persons", "number", "plain", *(["other"] if multiple else [])}
    if multiple and (known or re.match(r"(in )?(thousand|million)s of ", bare)):
        return _counted(_power(multiple), words)
    return _counted(0, words) if known and words else None


@lru_cache(maxsize=1024)
def stated_unit(cell: str) -> Scale | None:
    """What a cell of a column of units says, among any other words. None if that is not known."""
    if not clean(cell) or re.fullmatch(r"_z|1|-|no\.?", plain(cell)):
        return Scale()
    text = _english(cell)
    if scale := scale_of(cell) or _per(text):
        return scale
    words = re.findall(r"[^\W_]+|[%‰]", text)
    if "‰" in words:
        return Scale(-3)
    if {"%", "percent"} & set(words):
        return None if re.search(r"\d ?%", text) else PERCENT
    multiple = _MULTIPLE.search(text)
    if multiple and _power(multiple) >= 3 and "per" not in text[: multiple.start()].split():
        return _counted(_power(multiple), words)
    if {"persons", "number", "plain", "other"} & set(words) and not suggests_a_scale(cell):
        return Scale()
    return None


def suggests_a_scale(text: str) -> bool:
    """Whether words that were not understood may yet say that figures are scaled."""
    return bool(re.search(rf"\b({_TIMES}|mil|miles|tens)\b|\bper \d|\b1\W?000", _english(text)))


def multiplier(cell: str) -> Scale | None:
    """A cell that can only be a multiplier: `3`, `thousands` or `tens of millions`."""
    text = plain(cell)
    if re.fullmatch(r"-?1?\d([.,]0+)?", text, re.A):
        return Scale(int(re.split("[.,]", text)[0]))
    powers = [(_POWERS | _MULTIPLIERS).get(word) for word in _english(cell).split()]
    return None if None in powers else Scale(sum(filter(None, powers)))


def unit_in_brackets(text: str) -> tuple[str, Scale | None]:
    """A label without its unit, as in `Employment (thousands)`, and the unit."""
    for bracket in _BRACKETS.finditer(text):
        inner = bracket[1]
        if scale := scale_of(inner) or _per(_english(inner)):
            return text.replace(bracket[0], ""), scale
    return text, None


def without_unit(text: str) -> str:
    return unit_in_brackets(text)[0] if _BRACKETS.search(text) else text


def split_scale(heading: str) -> tuple[str, Scale | None]:
    """A heading without its unit, and the unit. In `income_thousands` it is part of the name."""
    heading = re.sub(r"(?<=%) ?[⁰¹²³⁴⁵⁶⁷⁸⁹]+$", "", heading)
    rest, scale = unit_in_brackets(heading)
    if scale and (scale.power or not _per(_english(rest))):
        return rest, scale
    if "_" not in heading and (per := _per(_english(heading))):
        starts = [word.start() for word in re.finditer(r"(?<![^\W_])[^\W\d_]|/", heading)]
        cut = max((i for i in starts if _per(_english(f" a {heading[i:]}")) == per), default=0)
        return heading[:cut].strip(" ,("), per
    if not _SO_MANY_PER_CENT.search(heading) and (
        match := re.search(rf"[ ,_]*(?:\b{_PREPOSITION} )?%$|^% ?", heading, re.I)
    ):
        return heading.replace(match[0], ""), PERCENT
    for match in re.finditer(rf",? {_PREPOSITION} |, ", heading, re.I):
        if (scale := scale_of(heading[match.start() :].strip(", "))) and scale.power:
            return heading[: match.start()], scale
    return heading, None


def scale_in_title(title: str) -> Scale | None:
    """`Population (thousands)`, `Unit: percent`; but not `at 2.3% interest` or `at 3%`."""
    if re.search(r"\d ?%$", title):
        return None
    if stated := re.search(r"(?:^|[(\[ ])(?:unit|number) ?[:=] ?([^)\]]+)", _english(title)):
        return stated_unit(stated[1])
    return scale_of(title) or split_scale(title)[1]


def speaks_of_percentages(title: str) -> bool:
    """`Workers and their percentage distribution`; but not `at 2.3 percent interest`."""
    return bool(re.search(r"(?<!\d)(?<!\d )\bpercent\b", _english(title)))


def speaks_of_multiples(prose: str) -> str | None:
    """`Figures are in thousands`; but not `rounded to thousands` or `2 millions`."""
    pattern = r"(?:\bin |[,:;(-] ?|(?=\w+ of (?:persons|people)))((?:thousand|million|billion)s)\b"
    match = re.search(pattern, plain(prose[:400]))
    return match[1] if match else None


def doubtful_unit(text: str) -> str | None:
    """The brackets of a heading or a title that seem to hold a scale, but one that is not known."""
    inner = (bracket[1] for bracket in _BRACKETS.finditer(text))
    return next(
        (one for one in inner if suggests_a_scale(one) and not split_scale(f"({one})")[1]), None
    )


def conversion(power: int) -> str:
    return f"{'multiplied' if power > 0 else 'divided'} by {10 ** abs(power):,}"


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
