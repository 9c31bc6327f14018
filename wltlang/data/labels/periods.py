"""The usual spellings of years, periods, quarters and months."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from wltlang import limits
from wltlang.bands import OPEN, Band
from wltlang.data.labels.vocabulary import meaning, translated
from wltlang.data.labels.words import heading_words, plain, unmarked
from wltlang.patterns import pattern_of

_MONTHS: tuple[str, ...] = (
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
)
_MONTHS += ("october", "november", "december")
PARTS = {"month": 12, "quarter": 4, "half": 2, "week": 53}  # of a year, and how many it has

_YEAR = pattern_of(r"[xy]?([12])[, .']?(\d{3})(?:[.,]0+)?(?: ?\(?[pre]\)?| \d\)?| \[ ?\d{4}\])?")
_MARKED_YEAR = pattern_of(r"(\d{4}) ?(?:[a-z\d][/)]|\([a-z*]\**\)|\(\*+[a-z]\))")  # `2020a/`
_SPAN = pattern_of(r"x?(\d{4}) ?(?:-+|/|to|\.\.|\.(?=\d{4})|_| (?=\d{4})) ?(\d{4}|\d\d)")
_GAP = r"[-/.,_ ]*"
_PART = rf"(?P<part>{'|'.join(PARTS)})"
_NUMBERED = (
    rf"(?P<y>\d{{4}}){_GAP}{_PART}{_GAP}(?P<n>\d\d?|i{{1,3}}|iv)",
    rf"(?P<y>\d{{4}}){_GAP}(?P<n>\d\d?|i{{1,3}}|iv){_GAP}{_PART}",
    rf"{_PART}{_GAP}(?P<n>\d\d?|i{{1,3}}|iv){_GAP}(?P<y>\d{{4}})",
    rf"(?P<n>\d|i{{1,3}}|iv){_GAP}{_PART}{_GAP}(?P<y>\d{{4}})",
)
_ANY_YEAR = r"(?<!\d)(?:1[6-9]|2[01])\d\d(?!\d)"
_COUNTING_DAYS = "|".join(
    rf"0?{day}{_GAP}(?:0?{month}|{_MONTHS[month - 1]})|{_MONTHS[month - 1]} {day}"
    for day, month in ((1, 1), (30, 6), (1, 7), (31, 12))
)
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_MONTH = pattern_of(
    r"(?P<y>\d{4})(?: ?- ?|[./] ?(?=\d\d))(?P<m>\d\d?)|(?P<n>\d\d?)[-/](?P<z>\d{4})"
)
_ISO_DATE = pattern_of(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)\.?(?:[ t][\d:.+]+z?)?")
_LOCAL_DATE = pattern_of(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})(?: [\d:]+)?")
_NAMED_MONTH = pattern_of(
    rf"(?:\d\d?{_GAP})?(?P<m>[a-z]+){_GAP}(?:\d\d?[, ]+)?(?P<y>\d{{4}})"
    rf"|(?P<z>\d{{4}}){_GAP}(?:\d\d?{_GAP})?(?P<n>[a-z]+)(?: \d\d?)?"
)


def month_of(word: str) -> int | None:
    """`June`, or `06-June`, as it is written to sort. `07-June` is a day."""
    number = re.match(r"(\d\d)[-. ]+(?=[^\W\d])", text := unmarked(word))
    name = meaning("period", text[number.end() :] if number else text)
    month = _MONTHS.index(name) + 1 if name in _MONTHS else None
    return month if not number or int(number[1]) == month else None


class Period(NamedTuple):
    years: Band
    part: str = ""  # one of `PARTS`; `date` until the column shows which
    number: int = 0


@lru_cache(maxsize=4096)
def period_of(label: str) -> Period | None:
    """`2020`, `2010-2015`, `2022/24`, `2021-06`, `2021Q3`, `June 2021`, `2021-07-01`."""
    if "..." in label or "…" in label:
        label = label.rstrip(".… ")  # dots that lead the eye to the figures
    period = _parse(_bare(label)) if len(label) < 50 and re.search(r"\d", label) else None
    if period is None or (period.part and not 1 <= period.number <= PARTS.get(period.part, 12)):
        return None
    first, last = period.years
    known = limits.FIRST_YEAR <= first <= min(last, limits.LAST_YEAR)
    return period if known and (last <= limits.LAST_YEAR or last == OPEN) else None


def _bare(label: str) -> str:
    label = re.sub(r"^\(\d\d?\) ?", "", label)
    text = plain(label)
    if marked := _MARKED_YEAR.fullmatch(text):
        return marked[1]
    if not re.search(r"[^\W\d_]", text) or _ISO_DATE.fullmatch(text):
        return re.sub(r"^(\d{4})\.? ?([1-4])/4$", r"\1 quarter \2", text)
    text = re.sub(r"(?i)(?<=\d)([qt])(?=i+v?$)", r"\1 ", unmarked(label))
    text = re.sub(r"\((status|[ .,])*\)|(?<=\d)[ºª°]", "", translated("period", text)).strip(" -.,")
    text = re.sub(r"^era(\d{4}) (\d{1,3})\b( ?\(\d{4} ?\))?", _year_of_era, text)
    text = re.sub(r"^(\d{4}) (\d\d?) monthly (\d\d?) day$", r"\1-\2-\3", text)
    return re.sub(r"(\d\d?) monthly$", r"month \1", text)


def _year_of_era(match: re.Match[str]) -> str:
    return str(int(match[1]) + int(match[2]))


def _within(year: str, part: str, number: str | int) -> Period:
    return Period(Band(int(year), int(year)), part, int(number))


def _parse(text: str) -> Period | None:
    if match := _YEAR.fullmatch(text):
        return _within(match[1] + match[2], "", 0)
    if re.fullmatch(r"\d{4} ?(\+|later)", text):
        return Period(Band(int(text[:4]), OPEN))
    for pattern in _NUMBERED if re.search("[a-z]", text) else ():
        if match := re.fullmatch(pattern, text):
            return _within(match["y"], match["part"], _ROMAN.get(match["n"], match["n"]))
    if (match := _MONTH.fullmatch(text)) and 1 <= int(month := match["m"] or match["n"]) <= 12:
        return _within(match["y"] or match["z"], "month", month)
    if span := _span(text):
        return Period(span)
    if match := _ISO_DATE.fullmatch(text):
        return _within(match[1], "date", match[2])
    if match := _LOCAL_DATE.fullmatch(text):
        return _within(match[4], "date", match[3] if int(match[3]) <= 12 else match[1])
    if (match := _NAMED_MONTH.fullmatch(text)) and (name := match["m"] or match["n"]) in _MONTHS:
        return _within(match["y"] or match["z"], "date", _MONTHS.index(name) + 1)
    return None


def _span(text: str) -> Band | None:
    if not (match := _SPAN.fullmatch(text)):
        return None
    first, last = int(match[1]), int(match[2])
    if last < 100:
        last = first + (last - first) % 100
        return Band(first, last) if last - first <= 30 else None
    return Band(first, last)


def periods(labels: Iterable[str], iso: bool, heading: str = "") -> dict[str, Period]:
    """The periods of a whole column. With `iso`, `2005-09` is always September."""
    found = {label: period for label in labels if (period := period_of(label))}
    numbered = {label: p for label, p in found.items() if p.part == "month"}
    if "quarter" in heading_words(heading) and all(p.number <= 4 for p in numbered.values()):
        found |= {label: p._replace(part="quarter") for label, p in numbered.items()}  # `2005-1`
    if not iso:
        found |= _short_spans(found)
    found |= _dates({label: p for label, p in found.items() if p.part == "date"})
    trimmed = without_shared_ends(period.years for period in found.values())
    return {label: p._replace(years=trimmed.get(p.years, p.years)) for label, p in found.items()}


def _short_spans(found: dict[str, Period]) -> dict[str, Period]:
    """`2000-04` and `2005-09` are periods, since as such they are equally long.

    So are `1901-05` and `1906-9` beside `1911-15`, which can be no month.
    """
    months = [label for label, period in found.items() if period.part == "month"]
    spans = {label: _span(plain(label)) for label in months}
    widths = {span.width if span else 0 for span in spans.values()}
    if any(not p.part and re.fullmatch(r"\d{4}-\d\d", plain(text)) for text, p in found.items()):
        for label in months:
            if match := re.fullmatch(r"(\d{4})-(\d)", plain(label)):
                first = int(match[1])
                spans[label] = Band(first, first + (int(match[2]) - first) % 10)
    elif len(widths) != 1 or not 2 <= min(widths) <= 11:
        return {}
    return {label: Period(span) for label, span in spans.items() if span}


def _dates(dates: dict[str, Period]) -> dict[str, Period]:
    """Dates stand for years if no year has two, and else for months."""
    if len({period.years for period in dates.values()}) == len(dates):
        return {label: Period(period.years) for label, period in dates.items()}
    local = {label: match for label in dates if (match := _LOCAL_DATE.fullmatch(plain(label)))}
    firsts, seconds = ({int(match[i]) for match in local.values()} for i in (1, 3))
    if local and max(firsts) <= 12 and (len(seconds) == 1 or max(seconds) > 12):  # month first
        dates = dates | {label: _within(m[4], "date", m[1]) for label, m in local.items()}
    return {label: period._replace(part="month") for label, period in dates.items()}


def without_shared_ends(bands: Iterable[Band]) -> dict[Band, Band]:
    """`2010-2015` and `2015-2020` share a year, which belongs to the one that it starts."""
    wide = {band for band in bands if band.width > 1}
    starts = {band.first for band in wide}
    closed = [band for band in wide if band.is_finite]
    shared = sum(band.last in starts for band in closed)
    if not shared or shared < len(closed) - 1 or _is_rolling(closed):
        return {}
    return {band: Band(band.first, band.last - 1) for band in closed}


def _is_rolling(bands: list[Band]) -> bool:
    return any(a.first < b.first < a.last < b.last for a in bands for b in bands)


def centred(bands: Iterable[Band]) -> dict[Band, Band]:
    """Rolling periods (`2016-2018`, `2017-2019`), each as its middle year."""
    closed = sorted({band for band in bands if band.is_finite and band.width > 1})
    if len({band.width for band in closed}) != 1 or not _is_rolling(closed):
        return {}
    middles = {band: (band.first + band.last) // 2 for band in closed}
    return {band: Band(middle, middle) for band, middle in middles.items()}


def period_in_title(title: str) -> str | None:
    """The years that a title says its table is for. The day it was printed does not count."""
    span = r"\d{4} ?[-/] ?\d{4}"
    pattern = rf"\b(?:years?|annees|jahre|time)(?: ?: ?| )({span}|\d{{4}}(?![-/\d]))|\b({span})\b"
    # The year from which a projection or an index starts is not that of its figures.
    title = re.sub(r"(?i)\bbase[- ]years?\W+\d{4}|\byear \d{4}(?:[- ]based| ?= ?100)", "", title)
    found = {a or b for a, b in re.findall(pattern, plain(translated("heading", title)))}
    return found.pop() if len(found) == 1 and period_of(next(iter(found))) else None


def year_ending_a_title(titles: list[str]) -> str | None:
    """`Life table, Ontario, 2019`, where no other year is named and it dates no edition."""
    years = {year for title in titles for year in re.findall(_ANY_YEAR, title)}
    dated = [title for title in titles if re.search(_ANY_YEAR, title)]
    words = {word for title in dated for word in heading_words(title)}
    if len(years) != 1 or {"source", "edition", "date", "note"} & words:
        return None
    year = years.pop()
    return year if period_of(year) and any(map(_ends_with_its_year, dated)) else None


def _ends_with_its_year(title: str) -> bool:
    """Or with a day on which people are counted. Any other is the day that it was printed."""
    text = plain(title).rstrip(".)")
    if re.search(rf"\w.* (?:{_COUNTING_DAYS}){_GAP}{_ANY_YEAR}$", translated("period", text)):
        return True
    match = re.fullmatch(rf"[^©]+?([^\W\d_]+)\)?(?:,| -| in) {_ANY_YEAR}", text)
    return bool(match and not month_of(match[1]))


def year_in_name(sheet: str) -> str | None:
    """`Deaths_2019`. A short word, as in `VBT 2015`, makes the name of a standard table."""
    match = re.fullmatch(rf"[^\d]*[^\W\d_]{{5}}[ _]({_ANY_YEAR})", sheet.strip())
    is_edition = "edition" in heading_words(sheet)
    return match[1] if match and period_of(match[1]) and not is_edition else None
