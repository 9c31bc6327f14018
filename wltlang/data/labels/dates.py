"""Dates of birth or of hiring, as the whole years from each to the day of a count."""

import re
from collections.abc import Callable, Sequence
from datetime import date

from wltlang.data.labels.periods import month_of
from wltlang.diagnostics import Span, error
from wltlang.patterns import pattern_of

_TIME = r"(?:[ T]\d\d?:[\d:.+]+ ?(?:Z|[AP]M)?)?"
_YEAR_FIRST = pattern_of(rf"(\d{{4}})[-/.](\d\d?)[-/.](\d\d?){_TIME}", re.I)
_IN_NUMBERS = pattern_of(rf"(\d\d?)[-/.](\d\d?)[-/.](\d{{4}}|\d\d){_TIME}", re.I)
_DAY_FIRST = pattern_of(rf"(\d\d?)[-. ]+([^\W\d]+)[-., ]+(\d{{4}}|\d\d){_TIME}", re.I)
_MONTH_FIRST = pattern_of(rf"([^\W\d]+)[. ]+(\d\d?)[, ]+(\d{{4}}){_TIME}", re.I)


def is_date(text: str) -> bool:
    return any(one.fullmatch(text) for one in (_YEAR_FIRST, _IN_NUMBERS, _DAY_FIRST, _MONTH_FIRST))


def years_since(
    texts: Sequence[str], day: date, place: Callable[[str], Span | None], skip: Callable[[str], str]
) -> dict[str, int]:
    """For the dates of one column. `skip` gives the line that leaves out a date's rows."""
    is_day_first = _is_day_first(texts, place)
    found = {}
    for text in texts:
        if (start := _date(text, is_day_first, day)) is None:
            raise error("E757", f"`{text[:60]}` is not a date", place(text), skip(text))
        if start > day:
            message = f"`{text}` is after {day}, the day of the count"
            raise error("E757", message, place(text), f"check `counted_on`; {skip(text)}")
        found[text] = day.year - start.year - ((day.month, day.day) < (start.month, start.day))
    return found


def _is_day_first(texts: Sequence[str], place: Callable[[str], Span | None]) -> bool:
    """A number above 12 shows which comes first in `03/04/2001`. Points go with the day first."""
    pairs = {text: (int(m[1]), int(m[2])) for text in texts if (m := _IN_NUMBERS.fullmatch(text))}
    days_first, days_second = (sum(pair[i] > 12 for pair in pairs.values()) for i in (0, 1))
    doubtful = (text for text, (a, b) in pairs.items() if a != b and "." not in text[:3])
    if days_first == days_second and (text := next(doubtful, None)):
        message = f"`{text}` may have its day or its month first, and no other date shows which"
        raise error("E757", message, place(text), "save the dates year first, as `2001-03-04`")
    return days_first >= days_second


def _date(text: str, is_day_first: bool, latest: date) -> date | None:
    """A year of two digits is the last that ends in them, up to that of `latest`."""
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, day = found.groups()
    elif found := _IN_NUMBERS.fullmatch(text) or _DAY_FIRST.fullmatch(text):
        day, month, year = found.groups()
        day, month = (month, day) if month.isdecimal() and not is_day_first else (day, month)
    elif found := _MONTH_FIRST.fullmatch(text):
        month, day, year = found.groups()
    else:
        return None
    full = int(year) if len(year) == 4 else latest.year - (latest.year - int(year)) % 100
    try:
        return date(full, int(month) if month.isdecimal() else month_of(month) or 0, int(day))
    except ValueError:
        return None
