"""The usual spellings of ages and age groups."""

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise

from wltlang import limits
from wltlang.bands import OPEN, Band
from wltlang.data.labels.periods import month_of, without_shared_ends
from wltlang.data.labels.vocabulary import meaning, translated
from wltlang.data.labels.words import has_short_span, heading_words, is_total, plain, unmarked
from wltlang.patterns import pattern_of

# The ILO's `AGE_5YRBANDS_Y15-19` and `Age (5-year bands): 15-19`, and a code before its name.
_CLASSIFICATION = pattern_of(
    r"^age_(\d+yrbands|ythadult|aggregate|[a-z]+bands)_|^age( \(.*\)| groups?)?: ", re.I
)
EXACT_AGES = "exact ages only"  # a heading under which 0, 1, 5, 10… start no groups
_N = r"(\d{1,3})"
_TO = r" ?(?:-+|to) ?"
_SINGLE = pattern_of(rf"{_N}([.,]0+)?")
_RANGE = pattern_of(rf"\[?{_N} ?(?:-+|to|until|\.\.| |[,;](?=.*\])) ?{_N}\]?")
_UP_TO = pattern_of(rf"{_N}(?:{_TO}| )(?:<|less) ?{_N}|{_N} more {_N} under")
_HALF_OPEN = pattern_of(rf"\[{_N} ?[,;-] ?{_N}[)\[]")
_OPEN = pattern_of(
    rf"{_N} ?(?:(?:&|to|-) ?)?(?:\+|more(?: more)?)|{_N} ?-|(?:>=|≥|least|\+) ?{_N}"
    rf"|\[{_N} ?[,;] ?(?:inf|\+)[)\[\]]"
)
_OVER = pattern_of(rf"(?:>|more) ?{_N}")
_UNDER = pattern_of(rf"(?:<|less) ?{_N}|{_N} under")
_AT_MOST = pattern_of(rf"(?:<=|≤|most|to|until) ?{_N}|{_N} (?:& )?less")
_DASH_FIRST = pattern_of(rf"- ?{_N}")


@lru_cache(maxsize=4096)
def age_of(label: str) -> Band | None:
    """`Y55-59`, `55 to 59 years`, `85 and over`. `<20` has no first age until it is bounded."""
    band = _parse(_bare(label)) if len(label) < 60 else None
    if band and band.first <= band.last and band.first <= limits.OLDEST_AGE:
        return band if band.last <= limits.OLDEST_AGE else Band(band.first, OPEN)
    return None


def _bare(label: str) -> str:
    text = _CLASSIFICATION.sub("", unmarked(label)).replace("_", " ").lower()
    text = re.sub(r"(?<=[^\W\d_]{5})( \d\d?)+$|(?<=[^\W\d_]) \d\)$", _unless_age, text)
    text = re.sub(r"^y(?=ge|lt|le|gt)|(?<=\d)-(?=[^\W\d_]{4})| ?(\.{3,}|…+)[. ]*$", " ", text)
    if re.match(r"[a-wz] ?\d", text):
        return text  # `e0` and `t1` are symbols, whatever the letter means between two ages
    text = re.sub(r"(?<=\d)p$", "+", text)
    if (word := re.match(r"[^\W\d]{3,} (?=\d)", text)) and heading_words(word[0]) == ("age",):
        text = text[word.end() :]  # `Ålder 0-9`
    if not text.isascii() and not re.search(r"\d", text):
        text = re.sub(r"(?:(?:\d|ten|hundred)\b ?)+", _in_digits, translated("numeral", text))
    return re.sub(r"\( ?\)", "", translated("age", text)).strip(" :")


def _in_digits(numeral: re.Match[str]) -> str:
    """`21` from `2 ten 1` or `2 1`, as Chinese writes it."""
    total = digits = 0
    for word in numeral[0].split():
        if word.isdecimal():
            digits = 10 * digits + int(word)
        else:
            total, digits = total + (digits or 1) * (10 if word == "ten" else 100), 0
    return f"{total + digits} "


def _unless_age(marks: re.Match[str]) -> str:
    """Footnote numbers follow a whole age, as in `65 years 3`, and `under 5` has none."""
    before = translated("age", marks.string[: marks.start()])
    return "" if _parse(before) and not re.search(r"\d\D*(to|-)\D*$", before) else marks[0]


def _parse(text: str) -> Band | None:
    numbers = [int(digits) for digits in re.findall(r"\d+", text)]
    if _SINGLE.fullmatch(text):
        return Band(numbers[0], numbers[0])
    if _RANGE.fullmatch(text):
        return Band(*numbers)
    if _UP_TO.fullmatch(text) or _HALF_OPEN.fullmatch(text):
        return Band(numbers[0], numbers[1] - 1)
    if _OPEN.fullmatch(text) or _OVER.fullmatch(text):
        return Band(numbers[0], OPEN)
    if _UNDER.fullmatch(text) and numbers[0]:
        return Band(-OPEN, numbers[0] - 1)
    return Band(-OPEN, numbers[0]) if _AT_MOST.fullmatch(text) else None


def _meaning(label: str) -> str | None:
    text = _CLASSIFICATION.sub("", unmarked(label))
    return meaning("label", text) if len(text) > 1 or not text.isascii() else None


def is_no_group(label: str) -> bool:
    """`All ages`, `Unknown`, `Median age`: at home in a column of ages, but no age group."""
    text = _CLASSIFICATION.sub("", unmarked(label))
    if _meaning(label) in ("all_ages", "unknown") or is_total(text):
        return True
    words = text.replace("(", " ").split()
    if len(words) > 2 and any(meaning("label", " ".join(words[:n])) == "all_ages" for n in (2, 3)):
        return True
    return len(words) == 2 and is_summary(text) and "age" in heading_words(text)


def is_summary(label: str) -> bool:
    """`Mean age`, `Dependency ratio`: a row that sums up the ages above it."""
    return "summary" in re.findall(r"\w+", translated("summary", unmarked(label[:200])))


def is_all_ages(label: str) -> bool:
    return (
        is_no_group(label)
        and not is_unknown_age(label)
        and (is_total(label) or not is_summary(label))
    )


def is_unknown_age(label: str) -> bool:
    return _meaning(label) == "unknown"


def is_open_class(label: str) -> bool:
    """Eurostat's `Y_OPEN`, which holds the ages after a country's last."""
    return _meaning(label) == "open"


def age_within(text: str) -> tuple[int, int] | None:
    """The longest stretch that is an age and holds all of a heading's numbers."""
    numbers = list(re.finditer(r"\d+", text))
    if not 1 <= len(numbers) <= 2 or any(len(number[0]) > 3 for number in numbers):
        return None
    first, last = numbers[0].start(), numbers[-1].end()
    if has_short_span(" ".join(re.findall(r"[^\W\d_]+", text[last:])[:1])):
        return None
    starts = [word.start() for word in re.finditer(r"[^\W\d_]{2,}|[<>≤≥]=?", text[:first])]
    ends = [last + word.end() for word in re.finditer(r"[^\W\d_]+|\+", text[last:])]
    spans = [(a, b) for a in (*starts[-3:], first) for b in (*reversed(ends[:5]), last)]
    return next((span for span in spans if age_of(text[span[0] : span[1]])), None)


def ages_within(labels: Iterable[str]) -> dict[str, str]:
    """The ages in labels such as `Population 0-4`, where many differ in nothing else."""
    found: dict[str, dict[str, str]] = {}
    for label in labels:
        if not age_of(label) and (span := age_within(label)):
            rest = f"{label[: span[0]]} {label[span[1] :]}".strip()
            found.setdefault(rest, {})[label] = label[span[0] : span[1]]
    only = next(iter(found.values())) if len(found) == 1 else {}
    is_spaced = all(" " in label for label in only)  # and so is no code such as `A01`
    return only if len(only) > 5 and is_spaced and are_ages(only.values()) else {}


def are_ages(labels: Iterable[str]) -> bool:
    """Whether a column's labels run on as ages do: `0-4`, `5-9`…, or many years in a row."""
    texts = [label for label in labels if not is_no_group(label)]
    bands = sorted({band for label in texts if (band := age_of(label))})
    if len(bands) < max(3, 0.9 * len(texts)):
        return False
    if sum(band.width > 1 for band in bands) > 1:
        joined = sum(0 <= b.first - a.last <= 1 for a, b in pairwise(bands))
        return 2 * joined >= len(bands) and bands[-1].first >= 10
    steps = {b.first - a.first for a, b in pairwise(bands[1:])}
    # Codes and ranks also run on, but from 1.
    return steps <= {1, 4, 5, 10} and bands[0].first != 1 and bands[-1].first >= 10


def age_groups(labels: Iterable[str], heading: str = "") -> dict[str, Band]:
    """The groups of a whole column, in which neighbours settle what one label leaves open."""
    texts = list(labels)
    found = {label: band for label in texts if (band := age_of(label))}
    starts = {band.first for band in found.values()}
    for label in texts:
        # `12-` before `13`, and `-14` before `15-19`, are the youngest.
        bare = _bare(label[:60])
        if match := re.fullmatch(rf"{_N} ?-", bare) or _DASH_FIRST.fullmatch(bare):
            age = int(match[1])
            if age + 1 in starts and not any(-OPEN < start < age for start in starts):
                found[label] = Band(-OPEN, age)
    starts = {band.first for band in found.values()}
    for label, band in found.items():
        if band.first == -OPEN and band.last in starts and band.last:  # `up to 1`, `1-4`
            found[label] = Band(-OPEN, band.last - 1)
    ends = {band.last for band in found.values()}
    for label, band in found.items():
        if band.first in ends and _OVER.fullmatch(_bare(label)):  # `60-64`, `over 64`
            found[label] = Band(band.first + 1, OPEN)
    if heading == EXACT_AGES:
        return found
    changes = _from_starts(sorted(set(found.values())), " ".join(heading_words(heading)))
    changes = changes or without_shared_ends(found.values()) or _open_ended(found)
    return {label: changes.get(band, band) for label, band in found.items()}


def _open_ended(found: dict[str, Band]) -> dict[Band, Band]:
    """Groups that stop short of their last number, among others that overlap them.

    The Dutch `15 tot 65` is one by its word. So are `15-25` and `25-45` beside `15-75`, where no
    group follows on from another's last age.
    """
    closed = {band for band in found.values() if band.is_finite and band.width > 1}
    starts = {band.first for band in found.values() if band.width > 1}
    if any(band.last + 1 in starts for band in closed):
        return {}
    if sum(band.last in starts for band in closed) < 2 or any(band.last % 5 for band in closed):
        worded = (band for label, band in found.items() if "until" in _bare(label))
        closed = {band for band in worded if band.last % 5 == 0 and band.width > 1}
    return {band: Band(band.first, band.last - 1) for band in closed}


def _from_starts(bands: list[Band], heading: str) -> dict[Band, Band]:
    """0, 1, 5, 10… are the starts of groups, and so are 60, 65, 70+. But 60, 65, 70 are ages."""
    if len(bands) < 2 or any(band.width > 1 for band in bands[:-1]):
        return {}
    starts, last = [band.first for band in bands], bands[-1]
    steps = [b - a for a, b in pairwise(starts)]
    abridged = starts[:4] == [0, 1, 5, 10] and set(steps[2:]) == {5}
    grouped = (last.is_open and len(steps) > 1) or re.search(r"gr(ou)?p|band|interval", heading)
    regular = grouped and set(steps) in ({5}, {10})
    if not (abridged or regular or re.search("start|from", heading)):
        return {}
    groups = {a: Band(a.first, b.first - 1) for a, b in pairwise(bands)}
    if last.width == 1:
        groups[last] = Band(last.first, OPEN if abridged else last.first + steps[-1] - 1)
    return groups


def group_behind_date(label: str) -> str | None:
    """The age group that a spreadsheet took for a date: `5-9` from `09-May`. Empty if unknown."""
    text = re.sub(r"[ t]00:00(:00)?$", "", plain(label))
    numbers = [int(digits) for digits in re.findall(r"\d{1,5}", text)]
    words = re.findall(r"[^\W\d_]+", text)
    if len(words) == 1 and (month := month_of(words[0])) and numbers:
        numbers.insert(0, month)
    elif re.fullmatch(r"[34]\d{4}(\.0)?", text):  # the date's serial number
        return ""
    elif not re.fullmatch(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}", text):
        return None
    small = [number for number in numbers if number < 100]
    if any(number % 100 == 14 for number in numbers) and 10 in small:
        return "10-14"
    return "-".join(map(str, sorted(small[:2]))) if len(small) > 1 else ""
